// Calls for an SDK's pages, with payloads that the server accepts.
import type { Api, Method, Service } from "../../model/api.js";
import type { Json, NamedTypes, Type } from "../../model/types.js";
import { alternatives, isOmittable } from "../../model/walk.js";
import { block, list } from "../../print/layout.js";
import { arrayLiteral, entriesLiteral, literal, member } from "../../print/literals.js";
import { exampleOf, examplePayload } from "../../targets/cli/example.js";

type Values = Readonly<Record<string, Json>>;

const isList = (value: Json): value is readonly Json[] => Array.isArray(value);
const isValues = (value: Json): value is Values => typeof value === "object" && value !== null && !isList(value);
const itemType = (type: Type, index: number): Type | undefined =>
  type.kind === "array" ? type.item : type.kind === "tuple" ? (type.items[index] ?? type.rest) : undefined;

function memberType(type: Type, key: string): Type | undefined {
  if (type.kind !== "object") return type.kind === "record" ? type.value : undefined;
  return type.fields.find(({ name }) => name === key)?.type ?? (typeof type.rest === "string" ? undefined : type.rest);
}

/** A wire value as the TypeScript that a caller writes, or undefined where it is not of the type. */
function valueCode(value: Json, type: Type | undefined, types: NamedTypes): string | undefined {
  for (const option of type ? alternatives(type, types) : []) {
    const code = optionCode(value, option, types);
    if (code !== undefined) return code;
  }
  return undefined;
}

function optionCode(value: Json, type: Type, types: NamedTypes): string | undefined {
  const when = (fits: boolean, code = literal(value)): string | undefined => (fits ? code : undefined);
  const text = typeof value === "string" ? value : undefined;
  switch (type.kind) {
    case "unknown":
      return literal(value);
    case "string":
    case "number":
    case "boolean":
      return when(typeof value === type.kind);
    case "enum":
      return when(type.values.some((each) => each === value));
    case "bigint":
      return when(/^-?\d+$/.test(text ?? ""), `${text ?? ""}n`);
    case "date":
      return when(/^\d{4}-\d\d-\d\dT/.test(text ?? ""), `new Date(${literal(text ?? "")})`);
    case "bytes":
      return when(text !== undefined, `Uint8Array.from(atob(${literal(text ?? "")}), (byte) => byte.charCodeAt(0))`);
    case "byteStream":
      return when(text !== undefined, 'new Blob(["Hello"])');
    case "file": {
      const [mediaType] = (type.checks ?? []).flatMap((check) => (check.kind === "mime" ? check.types : []));
      const options = mediaType === undefined ? [] : [literal({ type: mediaType })];
      return when(text !== undefined, `new File${list("(", ['["Hello"]', literal(text ?? ""), ...options], ")")}`);
    }
    case "array":
    case "tuple": {
      if (!isList(value) || (type.kind === "tuple" && value.length < type.required)) return undefined;
      const items = value.flatMap((item, index) => valueCode(item, itemType(type, index), types) ?? []);
      return when(items.length === value.length, arrayLiteral(items));
    }
    default: {
      if (!isValues(value)) return undefined;
      const entries = Object.entries(value).map(
        ([key, item]) => [key, valueCode(item, memberType(type, key), types)] as const,
      );
      const fields = type.kind === "object" ? type.fields : [];
      const isWhole = fields.every((field) => isOmittable(field) || Object.hasOwn(value, field.name));
      return when(isWhole && entries.every(([, code]) => code !== undefined), entriesLiteral(entries));
    }
  }
}

/** Statements that call the method on `client`, or undefined where its payload has no example. */
export function exampleCall({ types }: Api, service: Service, method: Method): string | undefined {
  const example = (slot: "payload" | "streamingPayload"): string | undefined => {
    const value = exampleOf(
      slot === "payload" ? examplePayload(method, types) : method[slot],
      types,
      `${service.name}.${method.name}.${slot}`,
    );
    return value === undefined ? undefined : valueCode(value, method[slot], types);
  };
  const [payload, message] = [example("payload"), example("streamingPayload")];
  if (method.payload && !payload) return undefined;
  if (method.streamingPayload && !message) return undefined;

  const args = [payload, message && `(async function* () ${block([`yield ${message};`])})()`].flatMap(
    (code) => code ?? [],
  );
  const callee = member(member("client", service.name), method.name);
  const call = (name: string): string => `${name}(${args.join(", ")})`;
  if (method.streamingResult) return `for await (const message of ${call(callee)}) console.log(message);`;
  if (method.paginate) return `for await (const item of ${call(`${callee}.all`)}) console.log(item);`;
  return (method.result ?? method.views) ? `console.log(await ${call(callee)});` : `await ${call(callee)};`;
}
