// Reads what modules export, and every declaration that those exports reach.
import ts from "typescript";

export function print(declaration: ts.Node, { removeComments = true } = {}) {
  const printer = ts.createPrinter({ removeComments, newLine: ts.NewLineKind.LineFeed });
  const text = printer.printNode(ts.EmitHint.Unspecified, declaration, declaration.getSourceFile());
  const bare = text
    .replace(/^(export )?(declare )?/gm, "")
    .replace(/import\("\.[^"]*"\)\./g, "")
    .replace(/^ +(#private|private .*);\n/gm, "");
  return ts.isVariableDeclaration(declaration) ? `const ${bare};` : bare;
}

function isTopLevel(declaration: ts.Node) {
  const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  return !ts.isSourceFile(statement) && ts.isSourceFile(statement.parent);
}

/** `modules` gives each module's `.d.ts` file by its name. Only declarations under `folder` are read. */
export function readModules(modules: Record<string, string>, folder: string) {
  const program = ts.createProgram(Object.values(modules), { module: ts.ModuleKind.NodeNext, types: [] });
  const checker = program.getTypeChecker();
  const target = (symbol: ts.Symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const reached = new Map<ts.Symbol, { declarations: ts.Declaration[]; uses: Set<ts.Symbol> }>();

  function reach(symbol: ts.Symbol) {
    if (reached.has(symbol)) return;
    const declarations = (symbol.declarations ?? [])
      .filter((declaration) => declaration.getSourceFile().fileName.startsWith(folder.replaceAll("\\", "/")))
      .filter(isTopLevel);
    if (declarations.length === 0) return;
    const uses = new Set<ts.Symbol>();
    reached.set(symbol, { declarations, uses });
    declarations.forEach(function visit(node: ts.Node) {
      const used = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
      if (used) uses.add(target(used));
      node.forEachChild(visit);
    });
    uses.forEach(reach);
  }

  const entries = Object.entries(modules).map(([name, path]) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(path)!);
    const exports = (module ? checker.getExportsOfModule(module) : []).map((exported) => {
      const symbol = target(exported);
      if (!symbol.declarations) throw new Error(`${name} exports ${exported.name}, which leads nowhere`);
      reach(symbol);
      const isValue =
        symbol.flags & ts.SymbolFlags.Value && !exported.declarations?.some(ts.isTypeOnlyExportDeclaration);
      return { name: exported.name, kind: isValue ? "value" : "type", symbol };
    });
    return { name, exports };
  });
  return { entries, reached };
}

/** The record has no comments, private members or names of files, so rewording or moving changes nothing. */
export function describeModules(modules: Record<string, string>, folder: string) {
  const { entries, reached } = readModules(modules, folder);
  const sections = entries.map((entry) => {
    const lines = entry.exports.map(
      ({ name, kind, symbol }) => `${kind} ${name}${symbol.name === name ? "" : ` = ${symbol.name}`}`,
    );
    return [`# ${entry.name}`, ...lines.sort()].join("\n");
  });
  const declarations = [...reached]
    .map(([{ name }, { declarations }]) => [name, declarations.map((node) => print(node)).join("\n")] as const)
    .sort()
    .map(([, text]) => text);
  return `${[...sections, "# Declarations", ...declarations].join("\n\n")}\n`;
}
