import type { Scheme, SharedParam } from "../model/api.js";
import { stepOf } from "../model/steps.js";
import type { Check, Field, NamedTypes, Type } from "../model/types.js";
import { deref, fieldsOf } from "../model/walk.js";
import { checkParameters, checkPlacedOnce } from "../transports/http/resolve/parameters.js";
import type { Context, Resolved } from "./context.js";
import type { At } from "./diagnostics/at.js";
import { Namespace, slugOf } from "./names.js";
import { text } from "./options/rules.js";
import { fieldMap } from "./options/shared.js";
import { compact, isSameData } from "./plain-data.js";
import { isBroken } from "./types/reading.js";
import { isSameType } from "./types/same-type.js";

/** The options of an API's or a service's `http` that place its params. */
export const paramPlaces = { headers: fieldMap(text), query: fieldMap(text) };

interface ParamOptions {
  readonly params?: unknown;
  readonly http?: { readonly [Place in keyof typeof paramPlaces]?: ReadonlyMap<string, string> };
}

type Params = readonly Resolved<SharedParam>[];

const label = (name: string): string => `the param "${name}"`;

function readFields(given: unknown, context: Context, at: At): readonly Field[] {
  if (given === undefined) return [];
  const type = context.reader.type(given, at);
  const target = deref(type, context.types);
  if (isBroken(target)) return [];
  if (target.kind !== "object" || checksOf(type, context.types).length > 0) {
    const expected = "an object of fields, such as { org: z.string() }, with any checks on the fields themselves";
    at.report("wrong-type", { what: "params", expected });
  }
  if (context.reader.holdsBinary(type)) at.report("misplaced-binary");
  return fieldsOf(type, context.types) ?? [];
}

/** One client's `params` serve every service, so a name has one type in the whole API. */
function declare(field: Field, outer: Params, context: Context, at: At): Resolved<SharedParam>[] {
  const { name } = field;
  const clash = { kind: "param", name, what: label(name), other: label(name) };
  const inherited = outer.find(({ value }) => value.field.name === name);
  if (inherited) {
    at.report("name-clash", { ...clash, remedy: "The API's params reach this service: remove it here." }, inherited.at);
    return [];
  }
  const twin = context.params.get(name);
  if (!twin) context.params.set(name, { value: field, at });
  else if (!isSameType(twin.value.type, field.type, context.types)) {
    const remedy = "A client has one value for each param. Give both the same type, or rename one.";
    at.report("name-clash", { ...clash, remedy }, twin.at);
  }
  return [{ value: { field }, at }];
}

/** The params of an API or a service, after those that it inherits. The nearest mapping of each wins. */
export function addParams(outer: Params, { params, http = {} }: ParamOptions, context: Context, at: At): Params {
  const place = at.child("params");
  const own = readFields(params, context, place).flatMap((field) => declare(field, outer, context, place));
  const known = [...outer, ...own].map(({ value }) => value.field.name);
  const mapped = (["headers", "query"] as const).flatMap((option) =>
    Array.from(http[option]?.keys() ?? [], (name) => [name, option] as const),
  );
  const mapping = at.child("http");
  checkPlacedOnce(mapped, mapping);
  for (const [name, option] of mapped) {
    if (known.includes(name) || place.isFaulty()) continue;
    mapping.child(option).report("unknown-field", { name, of: "params", known });
  }
  const all = [...outer, ...own].map((param) => {
    const { field } = param.value;
    const [header, query] = [http.headers?.get(field.name), http.query?.get(field.name)];
    return (header ?? query) === undefined ? param : { ...param, value: compact({ field, header, query }) };
  });
  // A method with no route reads these headers too.
  const headers = all.flatMap(({ value: { field, header: name } }) =>
    name === undefined ? [] : [{ in: "header", name, field } as const],
  );
  if (http.headers) checkParameters(headers, "request", context.types, mapping);
  return all;
}

/** Those of the type, and of each named type that it stands for, in the order in which they run. */
function checksOf(type: Type | undefined, types: NamedTypes): Check[] {
  if (!type) return [];
  return [...(type.kind === "ref" ? checksOf(types.get(type.name)?.type, types) : []), ...(type.checks ?? [])];
}

const withoutDocs = (field: Field): object => ({ ...field, type: { ...field.type, docs: undefined } });

/** The payload that a method's service gets. A named type stays as it is, and its fields are copied. */
export function joinParams(payload: Type | undefined, params: Params, types: NamedTypes, at: At): Type | undefined {
  if (params.length === 0) return payload;
  const object: Type = payload ? deref(payload, types) : { kind: "object", fields: [], rest: "drop" };
  if (isBroken(object)) return payload;
  const checks = checksOf(payload, types);
  // A transform of the whole payload would drop the params.
  if (object.kind !== "object" || checks.some(stepOf)) {
    at.report("params-need-object", { names: params.map(({ value }) => value.field.name) }, params[0]?.at);
    return { kind: "object", fields: params.map(({ value }) => value.field), rest: "drop" };
  }
  const added = params.flatMap(({ value: { field }, at: declaredAt }) => {
    const own = object.fields.find(({ name }) => name === field.name);
    if (own && !isSameData(withoutDocs(own), withoutDocs(field))) {
      const remedy = "Remove the field from the payload, or give both the very same schema.";
      const clash = { kind: "field", name: field.name, what: "the payload", other: label(field.name), remedy };
      at.report("name-clash", clash, declaredAt);
    }
    return own ? [] : [field];
  });
  // The payload's examples would lack the params.
  const description = payload?.docs?.description ?? object.docs?.description;
  return compact({
    ...object,
    fields: [...added, ...object.fields],
    checks: checks.length > 0 ? checks : undefined,
    docs: description === undefined ? undefined : { description },
    joined: compact({ names: added.map(({ name }) => name), payload }),
  });
}

/** The CLI reads each param from a variable, as it does the URL and the credentials. */
export function checkParamVariables(context: Context, schemes: readonly Scheme[], prefix: string): void {
  const variable = (name: string): string => `${prefix}_${slugOf(name).toUpperCase().replaceAll("-", "_")}`;
  const taken = new Set(["url", ...schemes.map(({ name }) => name)].map(variable));
  const variables = new Namespace("environment variable", [...taken]);
  for (const [name, { at }] of context.params) variables.claim(variable(name), label(name), at, "Rename the param.");
}
