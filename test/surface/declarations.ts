// Prints what modules export, and every declaration that those exports reach. Comments and the names of files are
// left out, so rewording or moving a declaration changes nothing.
import ts from "typescript";

const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

function print(declaration: ts.Node) {
  const text = printer.printNode(ts.EmitHint.Unspecified, declaration, declaration.getSourceFile());
  const bare = text.replace(/^(export )?(declare )?/, "").replace(/import\("\.[^"]*"\)\./g, "");
  return ts.isVariableDeclaration(declaration) ? `const ${bare};` : bare;
}

function isTopLevel(declaration: ts.Node) {
  const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  return !ts.isSourceFile(statement) && ts.isSourceFile(statement.parent);
}

/** `modules` gives each module's `.d.ts` file by its name. Only declarations under `folder` are printed. */
export function describeModules(modules: Record<string, string>, folder: string) {
  const program = ts.createProgram(Object.values(modules), { module: ts.ModuleKind.NodeNext, types: [] });
  const checker = program.getTypeChecker();
  const target = (symbol: ts.Symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const reached = new Map<ts.Symbol, string[]>();

  function visit(node: ts.Node) {
    const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
    if (symbol) reach(target(symbol));
    node.forEachChild(visit);
  }

  function reach(symbol: ts.Symbol) {
    if (reached.has(symbol)) return;
    const own = (symbol.declarations ?? [])
      .filter((declaration) => declaration.getSourceFile().fileName.startsWith(folder.replaceAll("\\", "/")))
      .filter(isTopLevel);
    reached.set(symbol, own.map(print));
    own.forEach(visit);
  }

  const sections = Object.entries(modules).map(([name, path]) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(path)!);
    const lines = (module ? checker.getExportsOfModule(module) : []).map((exported) => {
      const symbol = target(exported);
      if (!symbol.declarations) throw new Error(`${name} exports ${exported.name}, which leads nowhere`);
      reach(symbol);
      const isValue =
        symbol.flags & ts.SymbolFlags.Value && !exported.declarations?.some(ts.isTypeOnlyExportDeclaration);
      return `${isValue ? "value" : "type"} ${exported.name}${symbol.name === exported.name ? "" : ` = ${symbol.name}`}`;
    });
    return [`# ${name}`, ...lines.sort()].join("\n");
  });
  const declarations = [...reached]
    .filter(([, texts]) => texts.length > 0)
    .map(([{ name }, texts]) => [name, texts.join("\n")] as const)
    .sort()
    .map(([, text]) => text);
  return `${[...sections, "# Declarations", ...declarations].join("\n\n")}\n`;
}
