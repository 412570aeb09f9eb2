// Finds the paths that code gives to `files()` and `docs()`. A design's `http.files` become such calls in gen/.
import { fileURLToPath, pathToFileURL } from "node:url";
import { ts } from "ts-morph";

export interface ServedPath {
  /** Absolute, or from the working folder. */
  readonly path: string;
  /** Where the expression is in the source. */
  readonly start: number;
  readonly end: number;
}

/** What each function of goats is called in this file: `files`, an alias, or `node.files`. */
function importedNames(source: ts.SourceFile): Map<string, string> {
  const imports = source.statements
    .filter(ts.isImportDeclaration)
    .filter(({ moduleSpecifier }) => /^.goats\/(node|internal\/v\d+\/files).$/.test(moduleSpecifier.getText()));
  return new Map(
    imports.flatMap(({ importClause }): [string, string][] => {
      const bindings = importClause?.namedBindings;
      if (!bindings) return [];
      if (ts.isNamespaceImport(bindings))
        return ["files", "docs"].map((name) => [`${bindings.name.text}.${name}`, name]);
      return bindings.elements.map(({ name, propertyName = name }) => [name.text, propertyName.text]);
    }),
  );
}

function pathArgument(name: string | undefined, [first]: readonly ts.Expression[]): ts.Expression | undefined {
  if (name === "files") return first;
  if (name !== "docs" || !first || !ts.isObjectLiteralExpression(first)) return undefined;
  return first.properties.filter(ts.isPropertyAssignment).find((key) => key.name.getText() === "openapi")?.initializer;
}

/** The path that `"./public"` or `new URL("./public", import.meta.url)` stands for. */
function literalPath(node: ts.Expression, file: string): string | undefined {
  if (ts.isStringLiteralLike(node)) return node.text;
  const [path, base] = ts.isNewExpression(node) && node.expression.getText() === "URL" ? (node.arguments ?? []) : [];
  if (!path || !ts.isStringLiteralLike(path) || base?.getText() !== "import.meta.url") return undefined;
  return URL.canParse(path.text) ? undefined : fileURLToPath(new URL(path.text, pathToFileURL(file)));
}

/** In the order of the source. A path that is computed is not found. */
export function servedPaths(text: string, file: string): ServedPath[] {
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);
  const names = importedNames(source);
  const found: ServedPath[] = [];
  const visit = (node: ts.Node): void => {
    const argument = ts.isCallExpression(node) && pathArgument(names.get(node.expression.getText()), node.arguments);
    const path = argument && literalPath(argument, file);
    if (argument && path) found.push({ path, start: argument.getStart(), end: argument.end });
    else ts.forEachChild(node, visit);
  };
  visit(source);
  return found;
}
