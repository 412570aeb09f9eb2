// `types/`: a model for each object, and a typed dict for each that callers write.
import type { GeneratedFile } from "../../emit/module.js";
import type { Docs, Field, NamedTypes, ObjectType } from "../../model/types.js";
import { allowsNull, alternatives, deref, isOmittable } from "../../model/walk.js";
import { deprecationNote } from "../sdk-reference.js";
import { Annotations, type Form } from "./annotations.js";
import type { Declaration, Declarations, TypeModule } from "./declarations.js";
import { pythonName } from "./names.js";
import { block, call, docstring, lazyPackage, literal, PythonFile, quote } from "./source.js";

export const docsText = (docs: Docs | undefined): (string | undefined)[] => [
  docs?.title,
  docs?.description,
  deprecationNote(docs),
];

const documented = (line: string, docs: Docs | undefined): string =>
  [line, docstring(...docsText(docs))].filter(Boolean).join("\n");

function modelField(field: Field, printer: Annotations, types: NamedTypes): string {
  const { name, type } = field;
  const attribute = pythonName(name, "field");
  const mayBeAbsent = field.optional && field.default === undefined;
  let annotation = printer.print(type, "read", ...(mayBeAbsent ? ["None"] : []));
  if (mayBeAbsent && (allowsNull(type, types) || alternatives(type, types).some(({ kind }) => kind === "unknown")))
    annotation = printer.generic("Nullable", annotation);
  // As an assignment, an alias would become the constructor's parameter for type checkers.
  if (attribute !== name)
    annotation = printer.generic("Annotated", annotation, `${printer.file.use("Field")}(alias=${quote(name)})`);
  const head = `${attribute}: ${annotation}`;
  if (field.default === undefined) return documented(mayBeAbsent ? `${head} = None` : head, type.docs);
  const value = literal(field.default);
  const isPlain = field.default !== null && ["string", "number", "boolean", "enum"].includes(deref(type, types).kind);
  const fallback = isPlain ? value : call(printer.file.use("Field"), [], { default: value, validate_default: "True" });
  return documented(`${head} = ${fallback}`, type.docs);
}

/** A typed dict, in which `isOptional` says which keys may be left out. */
export function typedDict(
  name: string,
  fields: readonly Field[],
  printer: Annotations,
  docs = "",
  isOptional: (field: Field) => boolean = isOmittable,
): string {
  const lines = fields.map((field) => {
    const annotation = printer.print(field.type, "write");
    const whole = isOptional(field) ? printer.generic("NotRequired", annotation) : annotation;
    return documented(`${pythonName(field.name, "field")}: ${whole}`, field.type.docs);
  });
  return block(`class ${name}(${printer.file.use("TypedDict")})`, [docs, lines.join("\n")], "\n\n");
}

function classes({ name, param }: Declaration, type: ObjectType, printer: Annotations, types: NamedTypes): string[] {
  const { fields, rest } = type;
  const docs = docstring(...docsText(type.docs));
  const lines = fields.map((field) => modelField(field, printer, types));
  const isOpen = typeof rest !== "string";
  if (isOpen) lines.push(`__extra__: ${printer.generic("ClassVar", printer.print(rest, "read"))}`);
  const head = `class ${name}(${printer.file.use("Model")}${isOpen ? ', extra="allow"' : ""})`;
  return [block(head, [docs, lines.join("\n")], "\n\n"), param ? typedDict(param, fields, printer, docs) : ""];
}

function aliases(declaration: Declaration, printer: Annotations, declarations: Declarations): string[] {
  const { file } = printer;
  const used = declarations.usedBy(declaration);
  const isRecursive = used.some((other) => declarations.moduleOf(other) === declarations.moduleOf(declaration));
  const alias = (name: string, form: Form): string => {
    const value = printer.print(declaration.type, form);
    // A plain alias is expanded at each use, so aliases of aliases could grow exponentially.
    const isPlain = !isRecursive && value !== "None" && used.every(({ type }) => type.kind === "object");
    const line = isPlain
      ? `${name}: ${file.use("TypeAlias")} = ${value}`
      : `${name} = ${call(file.use("TypeAliasType"), [quote(name), isRecursive ? quote(value) : value])}`;
    return documented(line, declaration.type.docs);
  };
  return [alias(declaration.name, "read"), declaration.param ? alias(declaration.param, "write") : ""];
}

const namesOf = ({ name, param }: Declaration): string[] => (param ? [name, param] : [name]);

function emitModule(module: TypeModule, declarations: Declarations): GeneratedFile {
  const own = module.declarations;
  const file = new PythonFile(`types/${module.name}.py`, [
    ...own.flatMap((each) => [each, ...declarations.usedBy(each)]).flatMap(namesOf),
    ...own.flatMap(({ type }) =>
      (type.kind === "object" ? type.fields : []).map(({ name }) => pythonName(name, "field")),
    ),
  ]);
  const printer = new Annotations(file, declarations, (name, declaration) => {
    const home = declarations.moduleOf(declaration) ?? module;
    return home === module ? name : file.from(`.${home.name}`, name);
  });
  return file.finish(
    own.flatMap((each) =>
      each.type.kind === "object"
        ? classes(each, each.type, printer, declarations.api.types)
        : aliases(each, printer, declarations),
    ),
  );
}

/** Every name of `types`, with its module. */
export function typeNames({ modules }: Declarations): Map<string, string> {
  const entries = modules.flatMap((module) =>
    module.declarations.flatMap(namesOf).map((name) => [name, module.name] as const),
  );
  return new Map(entries.sort(([left], [right]) => (left < right ? -1 : 1)));
}

export function emitTypes(declarations: Declarations): GeneratedFile[] {
  const docs = "The API's models, and the typed dicts that methods take in their place.";
  return [
    lazyPackage("types", docs, typeNames(declarations)),
    ...declarations.modules.map((module) => emitModule(module, declarations)),
  ];
}
