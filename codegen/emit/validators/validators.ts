import type { Api } from "../../model/api.js";
import type { Type } from "../../model/types.js";
import { reachable } from "../../model/walk.js";
import { emitModule, type EmitOptions, type GeneratedFile } from "../module.js";
import { ownFunctions, rootsOf } from "../roots.js";
import { servicePath } from "../symbols.js";
import { namedReader, ReaderPrinter } from "./reader-printer.js";

/** `validators.ts`, for the named types that travel and for each service. */
export function emitValidators(api: Api, options: EmitOptions): GeneratedFile[] {
  const emit = (path: string, readers: ReadonlyMap<string, Type>): GeneratedFile[] =>
    emitModule(path, options, readers.keys(), (file) => {
      const printer = new ReaderPrinter(file, api.types);
      return printer.privates.around([...readers].map(([name, type]) => printer.export(name, type)));
    });

  const services = api.services.map((service) => ({
    service,
    roots: rootsOf(service).flatMap(({ payload, message, result }) => [...payload, ...message, ...result]),
  }));
  const reached = reachable(
    services.flatMap(({ roots }) => roots.map(({ type }) => type)),
    api.types,
  );
  const named = [...api.types.values()].filter(({ name }) => reached.has(name));
  return [
    ...emit("validators.ts", new Map(named.map(({ name, type }) => [namedReader(name).name, type]))),
    ...services.flatMap(({ service, roots }) =>
      emit(servicePath(service, "validators"), ownFunctions(service, "validators", roots)),
    ),
  ];
}
