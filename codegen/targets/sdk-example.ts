// The examples on the pages of every SDK: which call comes first, and its values as code.
import type { Api, HttpApi, HttpMethod, HttpService, Method, Service } from "../model/api.js";
import type { Json, NamedTypes, Type } from "../model/types.js";
import { alternatives, isOmittable } from "../model/walk.js";
import { exampleOf, examplePayload } from "./cli/example.js";

/** How a language writes each kind of value. */
export interface Syntax {
  readonly json: (value: Json) => string;
  readonly bigint: (digits: string) => string;
  readonly date: (text: string) => string;
  readonly bytes: (base64: string) => string;
  readonly byteStream: string;
  readonly file: (name: string, mediaType: string | undefined) => string;
  readonly list: (items: readonly string[], type: Type) => string;
  readonly object: (entries: readonly (readonly [key: string, code: string])[], type: Type) => string;
}

type Values = Readonly<Record<string, Json>>;

const isList = (value: Json): value is readonly Json[] => Array.isArray(value);
const isValues = (value: Json): value is Values => typeof value === "object" && value !== null && !isList(value);
const itemType = (type: Type, index: number): Type | undefined =>
  type.kind === "array" ? type.item : type.kind === "tuple" ? (type.items[index] ?? type.rest) : undefined;

function memberType(type: Type, key: string): Type | undefined {
  if (type.kind !== "object") return type.kind === "record" ? type.value : undefined;
  return type.fields.find(({ name }) => name === key)?.type ?? (typeof type.rest === "string" ? undefined : type.rest);
}

/** A wire value as the code that a caller writes, or undefined where it is not of the type. */
export function valueCode(value: Json, type: Type | undefined, types: NamedTypes, syntax: Syntax): string | undefined {
  for (const option of type ? alternatives(type, types) : []) {
    const code = optionCode(value, option, types, syntax);
    if (code !== undefined) return code;
  }
  return undefined;
}

function optionCode(value: Json, type: Type, types: NamedTypes, syntax: Syntax): string | undefined {
  const when = (fits: boolean, code = syntax.json(value)): string | undefined => (fits ? code : undefined);
  const text = typeof value === "string" ? value : undefined;
  switch (type.kind) {
    case "unknown":
      return syntax.json(value);
    case "string":
    case "number":
    case "boolean":
      return when(typeof value === type.kind);
    case "enum":
      return when(type.values.some((each) => each === value));
    case "bigint":
      return text !== undefined && /^-?\d+$/.test(text) ? syntax.bigint(text) : undefined;
    case "date":
      return text !== undefined && /^\d{4}-\d\d-\d\dT/.test(text) ? syntax.date(text) : undefined;
    case "bytes":
      return when(text !== undefined, syntax.bytes(text ?? ""));
    case "byteStream":
      return when(text !== undefined, syntax.byteStream);
    case "file": {
      const [mediaType] = (type.checks ?? []).flatMap((check) => (check.kind === "mime" ? check.types : []));
      return when(text !== undefined, syntax.file(text ?? "", mediaType));
    }
    case "array":
    case "tuple": {
      if (!isList(value) || (type.kind === "tuple" && value.length < type.required)) return undefined;
      const items = value.flatMap((item, index) => valueCode(item, itemType(type, index), types, syntax) ?? []);
      return when(items.length === value.length, syntax.list(items, type));
    }
    default: {
      if (!isValues(value)) return undefined;
      const entries = Object.entries(value).flatMap(([key, item]) => {
        const code = valueCode(item, memberType(type, key), types, syntax);
        return code === undefined ? [] : [[key, code] as const];
      });
      const fields = type.kind === "object" ? type.fields : [];
      const isWhole = fields.every((field) => isOmittable(field) || Object.hasOwn(value, field.name));
      return when(isWhole && entries.length === Object.keys(value).length, syntax.object(entries, type));
    }
  }
}

/** A value that the server accepts, where the method has the slot and one is found. */
export function slotExample(
  { types }: Api,
  service: Service,
  method: Method,
  slot: "payload" | "streamingPayload",
): Json | undefined {
  return exampleOf(
    slot === "payload" ? examplePayload(method, types) : method[slot],
    types,
    `${service.name}.${method.name}.${slot}`,
  );
}

/** A first call should change nothing, end by itself, and need nothing that the caller has yet to make. */
function difficulty({ http, errors, streamingPayload, streamingResult }: HttpMethod): number {
  const [route] = http.routes;
  const needsId = route?.parameters.some((parameter) => parameter.in === "path");
  return (
    (route?.verb === "GET" ? 0 : 8) +
    ((streamingPayload ?? streamingResult) ? 4 : 0) +
    (needsId ? 2 : 0) +
    (errors[0] ? 1 : 0)
  );
}

export function byDifficulty({ services }: HttpApi): { service: HttpService; method: HttpMethod }[] {
  return services
    .flatMap((service) => service.methods.map((method) => ({ service, method })))
    .sort((left, right) => difficulty(left.method) - difficulty(right.method));
}
