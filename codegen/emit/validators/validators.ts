import type { Api } from "../../model/api.js";
import type { NamedTypes, Type } from "../../model/types.js";
import { children, reachable, refersTo } from "../../model/walk.js";
import { emitModule, serviceFiles, type EmitOptions, type GeneratedFile } from "../module.js";
import { ownFunctions, rootsOf } from "../roots.js";
import { servicePath } from "../symbols.js";
import { namedReader, ReaderPrinter } from "./reader-printer.js";

const isUntagged = (type: Type): boolean => type.kind === "union" && !type.tag;

function untaggedUnions(type: Type): Type[] {
  return isUntagged(type) ? [type] : children(type).flatMap(untaggedUnions);
}

/** Whether a named type holds itself with no untagged union between, which would remember its trials. */
function holdsItself(name: string, types: NamedTypes): boolean {
  return refersTo(types.get(name)?.type, name, types, (type) => (isUntagged(type) ? [] : children(type)));
}

/** The readers of the recursive types that a named type's union tries. Unaided, they would take depth × size. */
export function retriedReaders(types: NamedTypes): Set<string> {
  const unions = [...types.values()].flatMap(({ type }) => untaggedUnions(type));
  const names = [...reachable(unions, types)].filter((name) => holdsItself(name, types));
  return new Set(names.map((name) => namedReader(name).name));
}

/** `validators.ts`, for the named types that travel and for each service. */
export function emitValidators(api: Api, options: EmitOptions): GeneratedFile[] {
  const retried = retriedReaders(api.types);
  const emit = (
    path: string,
    readers: ReadonlyMap<string, Type>,
    print: (printer: ReaderPrinter, name: string, type: Type) => string,
  ): GeneratedFile[] =>
    emitModule(path, options, readers.keys(), (file) => {
      const printer = new ReaderPrinter(file, api.types);
      return printer.privates.around([...readers].map(([name, type]) => print(printer, name, type)));
    });

  const services = api.services.map((service) => {
    const methods = rootsOf(service, api.types);
    return {
      service,
      roots: methods.flatMap(({ payload, message, result }) => [...payload, ...message, ...result]),
      results: methods.flatMap(({ result }) => result),
    };
  });
  const reached = reachable(
    services.flatMap(({ roots }) => roots.map(({ type }) => type)),
    api.types,
  );
  const named = [...api.types.values()].filter(({ name }) => reached.has(name));
  return [
    ...emit(
      "validators.ts",
      new Map(named.map(({ name, type }) => [namedReader(name).name, type])),
      (printer, name, type) => printer.export(name, type, retried.has(name)),
    ),
    ...services.flatMap(({ service, roots, results }) =>
      serviceFiles(service, "validators", options, () => {
        const sent = ownFunctions(service, "validators", results);
        return emit(
          servicePath(service, "validators"),
          ownFunctions(service, "validators", roots),
          (printer, name, type) => printer.exportRoot(name, type, sent.has(name)),
        );
      }),
    ),
  ];
}
