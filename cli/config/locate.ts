// Finds a key in the source of a config file. Only a config with a mistake pays for loading the parser.
import { ts } from "ts-morph";
import type { Location } from "../../codegen/model/diagnostic.js";
import { readText } from "../read-file.js";
import type { KeyPath } from "./schema.js";

/** The literals that an expression may stand for, through casts, constants, conditions and calls like `defineConfig`. */
function literalsOf(node: ts.Node | undefined, seen = new Set<ts.Node>()): ts.Node[] {
  if (!node || seen.has(node)) return [];
  seen.add(node);
  if (ts.isObjectLiteralExpression(node) || ts.isArrayLiteralExpression(node)) return [node];
  if (ts.isCallExpression(node)) return literalsOf(node.arguments[0], seen);
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse].flatMap((arm) => literalsOf(arm, seen));
  if (ts.isPropertyAssignment(node)) return literalsOf(node.initializer, seen);
  if (ts.isShorthandPropertyAssignment(node)) return literalsOf(node.name, seen);
  if (ts.isParenthesizedExpression(node) || ts.isAssertionExpression(node) || ts.isSatisfiesExpression(node))
    return literalsOf(node.expression, seen);
  if (ts.isExportAssignment(node) || ts.isSpreadAssignment(node)) return literalsOf(node.expression, seen);
  if (!ts.isIdentifier(node)) return [];
  const constant = node
    .getSourceFile()
    .statements.flatMap((statement) =>
      ts.isVariableStatement(statement) ? statement.declarationList.declarations : [],
    )
    .find(({ name }) => name.getText() === node.text);
  return literalsOf(constant?.initializer, seen);
}

function memberOf(node: ts.Node, key: PropertyKey, seen = new Set<ts.Node>()): ts.Node | undefined {
  const members = literalsOf(node, seen).flatMap((literal) => {
    if (ts.isArrayLiteralExpression(literal)) {
      const upToIt = literal.elements.slice(0, Number(key) + 1);
      return upToIt.some(ts.isSpreadElement) ? [] : [literal.elements[Number(key)]];
    }
    return (literal as ts.ObjectLiteralExpression).properties.map((property) => {
      if (ts.isSpreadAssignment(property)) return memberOf(property, key, seen);
      return "text" in property.name && property.name.text === key ? property : undefined;
    });
  });
  return members.findLast(Boolean);
}

/** Where a key is written. For one that is computed or imported, the nearest place that leads to it. */
export function locateKey(file: string, key: KeyPath): Location {
  const source = ts.createSourceFile(file, readText(file).replace(/^\ufeff/, ""), ts.ScriptTarget.Latest, true);
  let node: ts.Node = source.statements.find(ts.isExportAssignment) ?? source.statements.at(-1) ?? source;
  for (const step of key) {
    const member = memberOf(node, step);
    if (!member) break;
    node = member;
  }
  const { line, character } = source.getLineAndCharacterOfPosition(node.getStart());
  return { file, line: line + 1, column: character + 1 };
}
