import { Node, SyntaxKind } from "ts-morph";
import { follow, type Body } from "./follow.js";
import type { Imports } from "./stubs.js";
import { pathOf } from "./user-code.js";

/** Prints an expression that creates a part. */
export type Factory = (imports: Imports) => string;

function needsNoArguments(parameters: readonly { isOptional(): boolean }[]): boolean {
  return parameters.every((parameter) => parameter.isOptional());
}

/** How to get the object from an export, unless that needs arguments that only the user knows. */
function usage(declaration: Node): ((name: string) => string) | undefined {
  const value = Node.isVariableDeclaration(declaration) ? declaration.getInitializer() : declaration;
  if (Node.isClassDeclaration(value) || Node.isClassExpression(value)) {
    const parameters = value.getChildrenOfKind(SyntaxKind.Constructor).flatMap((each) => each.getParameters());
    return needsNoArguments(parameters) ? (name) => `new ${name}()` : undefined;
  }
  if (Node.isFunctionDeclaration(value) || Node.isArrowFunction(value) || Node.isFunctionExpression(value)) {
    return needsNoArguments(value.getParameters()) && !value.isAsync() ? (name) => `${name}()` : undefined;
  }
  return (name) => name;
}

/** How another file can create the user's implementation, if it needs no arguments. */
export function factoryOf(body: Body, defaultName: string): Factory | undefined {
  for (const [name, [declaration]] of body.getSourceFile().getExportedDeclarations()) {
    const use = declaration && follow(declaration).includes(body) ? usage(declaration) : undefined;
    const symbol = { from: `./${pathOf(body)}`, name, ...(name === "default" && { as: defaultName }) };
    if (use) return (imports) => use(imports.value(symbol));
  }
  return undefined;
}
