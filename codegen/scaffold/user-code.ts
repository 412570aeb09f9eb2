import { Node, Project, SyntaxKind, ts, type CallExpression, type ImportDeclaration, type SourceFile } from "ts-morph";
import type { Diagnostic, Location } from "../model/diagnostic.js";
import { follow, returned, type Body } from "./follow.js";

/** Files by their paths from one root, with `/`. */
export type Files = ReadonlyMap<string, string>;

export const pathOf = (node: Node): string => node.getSourceFile().getFilePath().slice(1);

export const isInTest = (node: Node): boolean => /\.(test|spec)\.\w+$/.test(pathOf(node));

export function locationOf(node: Node, position = node.getStart()): Location {
  return { file: pathOf(node), ...node.getSourceFile().getLineAndColumnAtPos(position) };
}

/** The values that this mention of an interface declares to implement it. */
function promisedBy(use: Node): Node[] {
  let type = use.getParent();
  const outer = type?.getParentIfKind(SyntaxKind.TypeReference);
  if (outer && ["Promise", "Readonly"].includes(outer.getTypeName().getText())) type = outer;
  const owner = type?.getParent();
  if (Node.isHeritageClause(owner)) return [owner.getParent()];
  if (Node.isVariableDeclaration(owner) || Node.isSatisfiesExpression(owner)) return [owner];
  return Node.isReturnTyped(owner) && owner.getReturnTypeNode() === type ? returned(owner) : [];
}

/** The user's source files, parsed beside the generated ones. Nothing is read from disk. */
export class UserCode {
  readonly files: readonly SourceFile[];
  /** Each mention of a generated export, by the export's name. */
  readonly uses = new Map<string, Node[]>();
  readonly #project = new Project({
    useInMemoryFileSystem: true,
    compilerOptions: {
      lib: ["lib.es5.d.ts"],
      module: ts.ModuleKind.ESNext,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      allowImportingTsExtensions: true,
    },
  });

  /** `packaged` lists the names under which another package exports generated files. */
  constructor(sources: Files, generated: Files, packaged: readonly string[]) {
    const parse = ([path, text]: [string, string]): SourceFile => this.#project.createSourceFile(`/${path}`, text);
    const generatedFiles = new Set([...generated].map(parse));
    this.files = [...sources].map(parse);
    for (const declaration of this.files.flatMap((file) => file.getImportDeclarations())) {
      const target = declaration.getModuleSpecifierSourceFile();
      const specifier = declaration.getModuleSpecifierValue();
      // An alias such as `@/gen` does not resolve here, since the project's tsconfig is not read.
      const isGenerated = target
        ? generatedFiles.has(target)
        : packaged.includes(specifier) || /\bgen(\/|$)/.test(specifier);
      if (isGenerated) this.#recordUses(declaration);
    }
  }

  syntaxErrors(): Diagnostic[] {
    return this.files.flatMap((file) =>
      this.#project
        .getProgram()
        .getSyntacticDiagnostics(file)
        .slice(0, 1)
        .map((problem) => ({
          severity: "error",
          code: "syntax-error",
          message: ts.flattenDiagnosticMessageText(problem.compilerObject.messageText, " "),
          help: "Correct the code here: goats adds only to files that it can read.",
          place: { path: "", location: locationOf(file, problem.getStart()) },
        })),
    );
  }

  /** The user's objects and classes behind these values. */
  bodies(values: readonly Node[]): Body[] {
    const found = new Set(values.flatMap((value) => follow(value)));
    return [...found].filter((body) => this.files.includes(body.getSourceFile()));
  }

  /** The values that are declared to implement a generated interface. */
  declaredAs(typeName: string): Node[] {
    return (this.uses.get(typeName) ?? []).flatMap(promisedBy);
  }

  /** The calls of a generated function. */
  calls(name: string): CallExpression[] {
    return (this.uses.get(name) ?? []).flatMap((use) => {
      const call = use.getParentIfKind(SyntaxKind.CallExpression);
      return call?.getExpression() === use ? [call] : [];
    });
  }

  #recordUses(declaration: ImportDeclaration): void {
    const namespace = declaration.getNamespaceImport()?.getText();
    const imported = new Map(
      declaration.getNamedImports().map((each) => [each.getAliasNode()?.getText() ?? each.getName(), each.getName()]),
    );
    const record = (name: string | undefined, use: Node): void => {
      if (name !== undefined) this.uses.set(name, [...(this.uses.get(name) ?? []), use]);
    };
    for (const identifier of declaration.getSourceFile().getDescendantsOfKind(SyntaxKind.Identifier)) {
      const parent = identifier.getParent();
      if (identifier.getText() !== namespace) record(imported.get(identifier.getText()), identifier);
      else if (Node.isQualifiedName(parent)) record(parent.getRight().getText(), parent);
      else if (Node.isPropertyAccessExpression(parent)) record(parent.getName(), parent);
    }
  }
}
