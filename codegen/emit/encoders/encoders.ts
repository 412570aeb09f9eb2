import type { Api } from "../../model/api.js";
import { bodiesOf } from "../../model/http.js";
import type { NamedTypes, Type } from "../../model/types.js";
import { deref } from "../../model/walk.js";
import { calledEncoders, EncoderPrinter, namedEncoder } from "./encoder-printer.js";
import { emitModule, serviceFiles, type EmitOptions, type GeneratedFile } from "../module.js";
import { ownFunctions, rootsOf, type MethodRoots, type Root } from "../roots.js";
import { servicePath } from "../symbols.js";

/** The type with its raw body, which is the named field or else the whole, marked to be left as it is. */
function withRawBody(type: Type, field: string | undefined, types: NamedTypes): Type {
  const target = deref(type, types);
  if (field === undefined) return { kind: "byteStream" };
  if (target.kind === "union")
    return { ...target, members: target.members.map((member) => withRawBody(member, field, types)) };
  if (target.kind !== "object") return type;
  const fields = target.fields.map((each) =>
    each.name === field ? { ...each, type: { kind: "byteStream" as const } } : each,
  );
  return { ...target, fields };
}

/** A method's results as they are encoded: bytes that are a raw body do not become base64. */
export function encodedRoots({ method, result }: MethodRoots, types: NamedTypes): Root[] {
  return result.map((root) => {
    const bodies = method.http?.successes.flatMap(({ view, body }) => (view === root.view ? bodiesOf(body) : []));
    const raw = (bodies ?? []).filter(({ kind }) => kind === "bytes");
    if (raw.length === 0) return root;
    return { ...root, type: raw.reduce((type, { field }) => withRawBody(type, field, types), root.type) };
  });
}

/** `encoders.ts`, for the named types that results hold and for each service. */
export function emitEncoders(api: Api, options: EmitOptions): GeneratedFile[] {
  const emit = (path: string, encoders: ReadonlyMap<string, Type>): GeneratedFile[] =>
    emitModule(path, options, encoders.keys(), (file) => {
      const printer = new EncoderPrinter(file, api.types);
      return printer.privates.around([...encoders].map(([name, type]) => printer.export(name, type)));
    });

  const services = api.services.map((service) => ({
    service,
    roots: rootsOf(service, api.types).flatMap((roots) => encodedRoots(roots, api.types)),
  }));
  const called = calledEncoders(
    services.flatMap(({ roots }) => roots.map(({ type }) => type)),
    api.types,
  );
  const named = [...api.types.values()].filter(({ name }) => called.has(name));
  return [
    ...emit("encoders.ts", new Map(named.map(({ name, type }) => [namedEncoder(name).name, type]))),
    ...services.flatMap(({ service, roots }) =>
      serviceFiles(service, "encoders", options, () =>
        emit(servicePath(service, "encoders"), ownFunctions(service, "encoders", roots)),
      ),
    ),
  ];
}
