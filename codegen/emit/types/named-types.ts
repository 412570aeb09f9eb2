import type { Api } from "../../model/api.js";
import { docComment } from "../../print/literals.js";
import { emitModule, type EmitOptions, type GeneratedFile } from "../module.js";
import { docsComment, TypePrinter } from "./type-printer.js";

/** `types.ts`: every named type, and its written form where that differs. */
export function emitNamedTypes({ types }: Api, options: EmitOptions): GeneratedFile[] {
  const all = [...types.values()];
  const declared = all.flatMap(({ name, inputName }) => (inputName ? [name, inputName] : [name]));
  return emitModule("types.ts", options, declared, (file) => {
    const read = new TypePrinter(file, types, "read");
    const written = new TypePrinter(file, types, "write");
    return all.flatMap(({ name, type, inputName }) => [
      docsComment(type.docs) + read.declare(name, type),
      inputName ? docComment(`{@link ${name}} as it is written.`) + written.declare(inputName, type) : "",
    ]);
  });
}

/** `server-types.ts`: the named types that hold a transform or a codec, as services have them. */
export function emitServerTypes({ types }: Api, options: EmitOptions): GeneratedFile[] {
  const forms = [...types.values()].flatMap(({ type, serverName, inputName }) => [
    ...(serverName ? [{ name: serverName, type, form: "read" as const }] : []),
    ...(serverName && inputName ? [{ name: `${serverName}Input`, type, form: "write" as const }] : []),
  ]);
  const declared = forms.map(({ name }) => name);
  return emitModule("server-types.ts", options, declared, (file) =>
    forms.map(
      ({ name, type, form }) =>
        docsComment(type.docs) + new TypePrinter(file, types, form, options).declare(name, type),
    ),
  );
}
