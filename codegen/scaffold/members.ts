import { Node, Scope, SyntaxKind, type Type } from "ts-morph";
import type { Body } from "./follow.js";
import type { StubSite } from "./stubs.js";

/** The members that are written in the body itself and that callers can reach. */
export function ownMembers(body: Body): Map<string, Node> {
  const members: Node[] = Node.isObjectLiteralExpression(body) ? body.getProperties() : body.getInstanceMembers();
  return new Map(
    members.flatMap((member) => {
      const name = Node.hasName(member) ? member.getSymbol()?.getName() : undefined;
      return name === undefined ? [] : [[name, member]];
    }),
  );
}

function borrowedTypes(body: Body): Type[] {
  if (!Node.isObjectLiteralExpression(body)) return [body.getExtends()?.getType() ?? []].flat();
  return body.getChildrenOfKind(SyntaxKind.SpreadAssignment).map((spread) => spread.getExpression().getType());
}

/** The names that come from spreads or a base class, or undefined where one of those cannot be read. */
export function borrowedNames(body: Body): Set<string> | undefined {
  const types = borrowedTypes(body);
  if (types.some((type) => type.isAny())) return undefined;
  return new Set(types.flatMap((type) => type.getProperties().map((property) => property.getName())));
}

/** Whether members of these names would get their types from the place where the body stands. */
export function holderOf(body: Body, names: readonly string[]): StubSite["holder"] {
  if (!Node.isObjectLiteralExpression(body)) return "class";
  const expected = body.getContextualType()?.getNonNullableType();
  return names.every((name) => expected?.getProperty(name)) ? "typed-object" : "untyped-object";
}

/** Whether a member that is not in the design looks like a removed method rather than a helper. */
export function looksDesigned(member: Node): boolean {
  if (Node.isObjectLiteralExpression(member.getParent())) return true;
  if (!Node.isMethodDeclaration(member) && !Node.isPropertyDeclaration(member)) return false;
  if (member.getScope() !== Scope.Public || Node.isPrivateIdentifier(member.getNameNode())) return false;
  return Node.isMethodDeclaration(member) || Node.isArrowFunction(member.getInitializer());
}
