import type { Api, DesignedError } from "../model/api.js";
import { angles } from "../print/layout.js";
import { docComment, literal, optionalLiteral, tallLiteral } from "../print/literals.js";
import type { SourceFile } from "../print/source-file.js";
import { bodyBinding, wireNames } from "../transports/http/emit.js";
import { emitModule, type EmitOptions, type GeneratedFile } from "./module.js";
import { printShape } from "./shapes.js";
import { internal, runtimeFile } from "./symbols.js";
import { TypePrinter } from "./types/type-printer.js";

function printDesign(file: SourceFile, { types }: Api, error: DesignedError, hasDefaults: boolean): string {
  const flag = (isSet: boolean): string | undefined => (isSet ? "true" : undefined);
  const headers = wireNames(error.headers, "header");
  return tallLiteral({
    name: literal(error.name),
    status: literal(error.status),
    range: optionalLiteral(error.range),
    type: optionalLiteral(error.type),
    title: optionalLiteral(error.title),
    jsonrpc: optionalLiteral(error.jsonrpc),
    grpc: optionalLiteral(error.grpc),
    message: error.description ? literal(error.description) : undefined,
    temporary: flag(error.temporary),
    timeout: flag(error.timeout),
    fault: flag(error.fault),
    meta: error.meta && printShape(file, error.meta),
    body: error.body === null ? "null" : error.body && printShape(file, error.body, types),
    contentType: error.contentType && literal(error.contentType),
    content: error.content && literal(bodyBinding(error.content, types)),
    headers: headers && literal(headers),
    fill: hasDefaults ? file.value(internal("shared", "withDefaults")) : undefined,
  });
}

function printClass(file: SourceFile, api: Api, error: DesignedError, sdk: string | undefined): string {
  const data = error.body ?? error.meta;
  const forms = data
    ? (["read", "write"] as const).map((form) => new TypePrinter(file, api.types, form).print(data))
    : [];
  const make = `/* @__PURE__ */ ${file.value(internal("shared", error.body ? "designedBodyError" : "designedError"))}`;
  // `isolatedDeclarations` allows only a name after `extends`, and wants the type of that name written out.
  const base = file.local(`${error.className}Base`);
  const baseType = `${error.range ? "Ranged" : ""}${error.body ? "Body" : ""}ErrorBase`;
  const head = `const ${base}: ${file.type(internal("shared", baseType))}`;
  const typeArguments = angles([literal(error.name), ...new Set(forms)], `${head} = ${make}({`);
  let value = `${make}(${printDesign(file, api, error, forms[0] !== forms[1])})`;
  if (error.range) value = `/* @__PURE__ */ ${file.value(internal("shared", "ranged"))}(${value})`;
  // A program may load both builds of an SDK, or two versions.
  if (sdk) {
    const acrossCopies = file.value({ from: runtimeFile("errors/across-copies"), name: "acrossCopies" });
    value = `/* @__PURE__ */ ${acrossCopies}(${value}, ${literal(`${sdk} ${error.className}`)}, true)`;
  }
  return (
    `${head}${typeArguments} = ${value};\n` +
    `${docComment(error.description)}export class ${error.className} extends ${base} {}`
  );
}

/** `errors.ts`: a class for each designed error. */
export function emitErrors(api: Api, options: EmitOptions): GeneratedFile[] {
  const declared = api.errors.map(({ className }) => className);
  return emitModule("errors.ts", options, declared, (file) =>
    api.errors.map((error) => printClass(file, api, error, options.sdk)),
  );
}
