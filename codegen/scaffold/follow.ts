import { Node, SyntaxKind, type ClassDeclaration, type ClassExpression, type ObjectLiteralExpression } from "ts-morph";

/** The place where an object's members are written. */
export type Body = ObjectLiteralExpression | ClassDeclaration | ClassExpression;

function isFunction(node: Node): boolean {
  return Node.isFunctionLikeDeclaration(node) || Node.isFunctionExpression(node);
}

/** The expressions that a function returns, without those of the functions inside it. */
export function returned(node: Node): Node[] {
  const body = Node.isBodied(node) || Node.isBodyable(node) ? node.getBody() : undefined;
  if (!body || !Node.isBlock(body)) return body ? [body] : [];
  return body
    .getDescendantsOfKind(SyntaxKind.ReturnStatement)
    .filter((statement) => statement.getFirstAncestor(isFunction) === node)
    .flatMap((statement) => statement.getExpression() ?? []);
}

function declarations(node: Node): Node[] {
  const symbol = Node.isShorthandPropertyAssignment(node) ? node.getValueSymbol() : node.getSymbol();
  return (symbol?.getAliasedSymbol() ?? symbol)?.getDeclarations() ?? [];
}

/** One step towards where a value is written. A function stands for what it returns, and a class for its instances. */
function origins(node: Node): Node[] {
  if (Node.isCallExpression(node) && node.getExpression().getText() === "Object.freeze") return node.getArguments();
  if (Node.isIdentifier(node) || Node.isPropertyAccessExpression(node) || Node.isShorthandPropertyAssignment(node)) {
    return declarations(node);
  }
  if (Node.isVariableDeclaration(node) || Node.isPropertyAssignment(node) || Node.isPropertyDeclaration(node)) {
    return [node.getInitializer() ?? []].flat();
  }
  if (Node.isConditionalExpression(node)) return [node.getWhenTrue(), node.getWhenFalse()];
  if (isFunction(node)) return returned(node);
  const isWrapper =
    Node.isCallExpression(node) ||
    Node.isNewExpression(node) ||
    Node.isParenthesizedExpression(node) ||
    Node.isSatisfiesExpression(node) ||
    Node.isAwaitExpression(node) ||
    Node.isExportAssignment(node) ||
    (Node.isAsExpression(node) && node.getTypeNode()?.getText() === "const");
  return isWrapper ? [node.getExpression()] : [];
}

/** The object literals and classes behind a value, through variables, imports, calls and `new`. */
export function follow(node: Node, seen = new Set<Node>()): Body[] {
  if (seen.has(node)) return [];
  seen.add(node);
  if (Node.isObjectLiteralExpression(node) || Node.isClassDeclaration(node) || Node.isClassExpression(node))
    return [node];
  return origins(node).flatMap((origin) => follow(origin, seen));
}
