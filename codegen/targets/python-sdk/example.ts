// Calls for an SDK's pages, with payloads that the server accepts.
import type { Api, Method, Service } from "../../model/api.js";
import type { Json, Type } from "../../model/types.js";
import { slotExample, valueCode, type Syntax } from "../sdk-example.js";
import { argumentsOf } from "./declarations.js";
import { pythonName } from "./names.js";
import { block, bracketed, call, dict, list, literal, quote } from "./source.js";

const python: Syntax = {
  json: literal,
  bigint: (digits) => digits,
  date(text) {
    const parts = new Date(text).toISOString().split(/\D/, 6).map(Number);
    return `datetime(${parts.join(", ")}, tzinfo=timezone.utc)`;
  },
  bytes: (base64) => `b64decode(${quote(base64)})`,
  byteStream: 'b"Hello"',
  file: (name, mediaType) => `(${quote(name)}, b"Hello"${mediaType === undefined ? "" : `, ${quote(mediaType)}`})`,
  list(items, type) {
    if (type.kind === "array") return list(items);
    return items.length === 1 ? `(${items.join()},)` : bracketed("(", items, ")");
  },
  object: (entries, type) =>
    dict(
      entries.map(([key, code]) => {
        const isField = type.kind === "object" && type.fields.some(({ name }) => name === key);
        return [isField ? pythonName(key, "field") : key, code];
      }),
    ),
};

/** The imports that an example needs, beside the client's. */
export function exampleImports(code: string): string[] {
  return [
    ...(code.includes("b64decode(") ? ["from base64 import b64decode"] : []),
    ...(code.includes("timezone.utc") ? ["from datetime import datetime, timezone"] : []),
  ];
}

/** Statements that call the method on `client`, or undefined where its payload has no example. */
export function exampleCall(api: Api, service: Service, method: Method, isAsync = false): string | undefined {
  const code = (value: Json | undefined, type: Type | undefined): string | undefined =>
    value === undefined ? undefined : valueCode(value, type, api.types, python);
  const payload = slotExample(api, service, method, "payload");
  const whole = code(payload, method.payload);
  const message = code(slotExample(api, service, method, "streamingPayload"), method.streamingPayload);
  if ((method.payload && !whole) || (method.streamingPayload && !message)) return undefined;

  const values = new Map<string, Json>(Object.entries(payload ?? {}));
  const keywords = argumentsOf(method, api)?.fields.map(
    ({ name, type }) => [pythonName(name, "field"), code(values.get(name), type)] as const,
  );
  const [prefix, wait] = isAsync ? ["async ", "await "] : ["", ""];
  const callee = `client.${pythonName(service.name, "service")}.${pythonName(method.name, "method")}`;
  const called = keywords ? call(callee, [], Object.fromEntries(keywords)) : call(callee, whole ? [whole] : []);
  const loop = (item: string, source: string): string => block(`${prefix}for ${item} in ${source}`, [`print(${item})`]);
  if (method.paginate) return loop("item", called);
  if (!method.http?.stream) return (method.result ?? method.views) ? `print(${wait}${called})` : wait + called;
  return block(`${prefix}with ${wait}${called} as stream`, [
    message ? `${wait}stream.send(${message})` : "",
    message && method.streamingResult ? `${wait}stream.end()` : "",
    method.streamingResult ? loop("message", "stream") : `print(${wait}stream.result())`,
  ]);
}
