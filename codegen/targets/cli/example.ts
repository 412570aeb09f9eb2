import type { Method } from "../../model/api.js";
import { withBodies } from "../../model/http.js";
import type { Json, NamedTypes, Type } from "../../model/types.js";
import { deref, isOmittable } from "../../model/walk.js";
import { lowerFirst } from "../../print/identifiers.js";
import { entriesLiteral, literal } from "../../print/literals.js";
import type { SourceFile } from "../../print/source-file.js";
import { findSample } from "../../emit/samples/sample.js";

const isDesigned = (type: Type, types: NamedTypes): boolean =>
  (type.docs?.examples ?? deref(type, types).docs?.examples) !== undefined;

/** Leaves out the fields that a caller need not give, unless the design has an example or a refinement for them. */
function essentials(value: Json, type: Type, types: NamedTypes): Json {
  const target = deref(type, types);
  if (typeof value !== "object" || value === null || isDesigned(type, types)) return value;
  if (target.checks?.some(({ kind }) => kind === "refine")) return value;
  if (target.kind === "array") return (value as readonly Json[]).map((item) => essentials(item, target.item, types));
  if (target.kind !== "object") return value;
  const entries = Object.entries(value as Record<string, Json>).flatMap(([name, item]): [string, Json][] => {
    const field = target.fields.find((candidate) => candidate.name === name);
    const isKept = field && (!isOmittable(field) || field.refinements !== undefined || isDesigned(field.type, types));
    return isKept ? [[name, essentials(item, field.type, types)]] : [];
  });
  return Object.fromEntries(entries);
}

/** The payload's type for an example: of a body for each media type, it has the first. */
export function examplePayload({ payload, http }: Method, types: NamedTypes): Type | undefined {
  const body = http?.routes[0]?.body;
  return payload && body ? withBodies(payload, body, [body], types) : payload;
}

/** A short valid value of the type, if there is a type and it has one. */
export function exampleOf(type: Type | undefined, types: NamedTypes, seedPath: string): Json | undefined {
  const sample = type && findSample(type, types, seedPath);
  return type && sample !== undefined ? essentials(sample, type, types) : undefined;
}

/** Prints examples. That of a named object is declared once, however many payloads are it or have it as a field. */
export class ExampleWriter {
  readonly constants: string[] = [];
  readonly #file: SourceFile;
  readonly #types: NamedTypes;
  readonly #named = new Map<string, string | undefined>();

  constructor(file: SourceFile, types: NamedTypes) {
    this.#file = file;
    this.#types = types;
  }

  print(type: Type | undefined, seedPath: string): string | undefined {
    const shared = type && this.#shared(type);
    if (shared) return shared;
    const example = exampleOf(type, this.#types, seedPath);
    if (example === undefined) return undefined;
    if (type?.kind !== "object" || type.checks?.length || isDesigned(type, this.#types)) return literal(example);
    const members = Object.entries(example as Record<string, Json>).map(([name, value]) => {
      const field = type.fields.find((candidate) => candidate.name === name);
      return [
        name,
        (field && field.default === undefined ? this.#shared(field.type) : undefined) ?? literal(value),
      ] as const;
    });
    return entriesLiteral(members);
  }

  #shared(type: Type): string | undefined {
    if (type.kind !== "ref" || type.docs?.examples || deref(type, this.#types).kind !== "object") return undefined;
    if (!this.#named.has(type.name)) {
      const example = exampleOf(type, this.#types, "payload");
      const name =
        Object.keys(example ?? {}).length > 0 ? this.#file.local(`${lowerFirst(type.name)}Example`) : undefined;
      if (name) this.constants.push(`const ${name}: object = ${literal(example)};`);
      this.#named.set(type.name, name);
    }
    return this.#named.get(type.name);
  }
}
