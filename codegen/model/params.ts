// Shared params: fields that the API or a service adds to every payload under it.
import type { Method } from "./api.js";
import type { Field, ObjectType, Type } from "./types.js";

/** The object with only these of its fields. It keeps its name where none is missing, or only shared params are. */
export function withFields(whole: Type, object: ObjectType, fields: readonly Field[]): Type {
  if (fields.length === object.fields.length) return whole;
  const { names = [], payload } = object.joined ?? {};
  const isOwn =
    fields.length === object.fields.length - names.length && fields.every(({ name }) => !names.includes(name));
  const xml = whole.docs?.xml ?? object.docs?.xml;
  return payload && isOwn ? payload : { kind: "object", fields, rest: object.rest, ...(xml && { docs: { xml } }) };
}

/** The params that travel as headers or metadata on every transport, since a gateway may set them. */
export function headerParams({ params = [] }: Pick<Method, "params">): { field: Field; header: string }[] {
  return params.flatMap(({ field, header }) => (header === undefined ? [] : [{ field, header }]));
}

/** What a call's message holds on a transport other than HTTP: the payload without its `headerParams`. */
export function messagePayload(method: Pick<Method, "payload" | "params">): Type | undefined {
  const { payload } = method;
  const names = headerParams(method).map(({ field }) => field.name);
  if (names.length === 0 || payload?.kind !== "object") return payload;
  const fields = payload.fields.filter(({ name }) => !names.includes(name));
  return fields.length === 0 && !payload.joined?.payload ? undefined : withFields(payload, payload, fields);
}
