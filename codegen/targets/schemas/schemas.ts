import { emitModule, type EmitOptions, type GeneratedFile } from "../../emit/module.js";
import { internal, namedType } from "../../emit/symbols.js";
import { methodTypeFor } from "../../emit/types/method-types.js";
import { docsComment } from "../../emit/types/type-printer.js";
import { namedReader, ReaderPrinter } from "../../emit/validators/reader-printer.js";
import { retriedReaders } from "../../emit/validators/validators.js";
import type { Api } from "../../model/api.js";
import { leadsToStep } from "../../model/steps.js";
import type { NamedTypes, Type } from "../../model/types.js";
import { angles, union } from "../../print/layout.js";
import { literal } from "../../print/literals.js";
import type { ImportSymbol, SourceFile } from "../../print/source-file.js";
import { addedLater, withOptional, withoutClosures } from "./caller-types.js";

/** A named type or a payload. */
interface Subject {
  readonly name: string;
  readonly type: Type;
  readonly written: ImportSymbol;
  readonly read: ImportSymbol;
  /** Fields of `read` that the schema does not ask for. */
  readonly optional: readonly string[];
}

function subjectsOf(api: Api, types: NamedTypes): Subject[] {
  const named = Array.from(types.values(), ({ name, inputName = name, type }): Subject => {
    return { name, type, written: namedType(inputName), read: namedType(name), optional: [] };
  });
  const payloads = api.services.flatMap((service) =>
    service.methods.flatMap((method): Subject[] => {
      const [written, read] = (["write", "read"] as const).map((form) =>
        methodTypeFor(api, service, method, "payload", form),
      );
      const name = `${method.typeName}Payload`;
      // A named type may have the very name that its method would give it.
      if (!method.payload || !written || !read || types.has(name)) return [];
      const optional = addedLater(method);
      const type = withOptional(withoutClosures(method.payload), optional, types);
      // After a transform, the read form is the service's alone.
      const isTransformed = leadsToStep(method.payload, api.types);
      return [{ name, type, written, ...(isTransformed ? { read: written, optional: [] } : { read, optional }) }];
    }),
  );
  return [...named, ...payloads];
}

/** A payload that is a named type has that type's validator. */
function readerOf({ name, type }: Subject, types: NamedTypes): ImportSymbol {
  return namedReader(type.kind === "ref" && !type.checks?.length && !types.has(name) ? type.name : name, "schema");
}

function declaration(file: SourceFile, subject: Subject, types: NamedTypes): string {
  const { name, type, written, read, optional } = subject;
  const input = file.type(written);
  const output =
    optional.length === 0
      ? file.type(read)
      : file.type(internal("client", "WithOptional")) + angles([file.type(read), union(optional.map(literal))]);
  const annotation = file.type(internal("schema", "Schema")) + angles(input === output ? [input] : [input, output]);
  const value = `${file.value(internal("schema", "schema"))}(${file.through("validators", readerOf(subject, types), true)})`;
  return `${docsComment(type.docs)}export const ${name}Schema: ${annotation} =\n  /* @__PURE__ */ ${value};`;
}

/** `schemas.ts`: a Standard Schema for each named type and payload, and the validators behind them. */
export function emitSchemas(api: Api, options: EmitOptions): GeneratedFile[] {
  const types = new Map(
    Array.from(api.types, ([name, named]) => [name, { ...named, type: withoutClosures(named.type) }]),
  );
  const subjects = subjectsOf(api, types);
  const retried = retriedReaders(types);
  const readers = subjects
    .map((subject) => ({ ...subject, reader: namedReader(subject.name, "schema").name }))
    .filter((subject) => subject.reader === readerOf(subject, types).name);
  const validators = emitModule(
    "schema-validators.ts",
    options,
    readers.map(({ reader }) => reader),
    (file) => {
      const printer = new ReaderPrinter(file, types, "schema");
      return printer.privates.around(
        readers.map(({ reader, type }) => printer.export(reader, type, retried.has(reader))),
      );
    },
  );
  const declared = subjects.map(({ name }) => `${name}Schema`);
  const schemas = emitModule("schemas.ts", options, declared, (file) =>
    subjects.length === 0 ? ["export {};"] : subjects.map((subject) => declaration(file, subject, types)),
  );
  return [...schemas, ...validators];
}
