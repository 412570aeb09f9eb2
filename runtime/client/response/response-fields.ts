import { fromCookie, fromHeader } from "../../wire/header-text.js";
import { fieldShape, isList, open, type Shape } from "../../wire/shape.js";
import { isAbsentWhenEmpty } from "../../wire/text.js";
import { isRecord } from "../../wire/values.js";
import type { Answer, ClientCall, ResponseFields } from "../features.js";
import { fromWire } from "./read-error.js";

/** Browsers hide `Set-Cookie`, so a result must be readable without the fields that travel in it. */
function withOptional(anyShape: Shape, names: readonly string[]): Shape {
  const shape = open(anyShape);
  if (typeof shape === "string" || names.length === 0) return shape;
  if ("union" in shape) return { ...shape, union: shape.union.map((member) => withOptional(member, names)) };
  if (!("fields" in shape)) return shape;
  const fields = Object.entries(shape.fields as Record<string, Shape>).map(([name, field]): [string, Shape] => {
    const opened = open(field);
    const isOptional = typeof opened === "object" && "optional" in opened;
    return [name, names.includes(name) && !isOptional ? { optional: field } : field];
  });
  return { ...shape, fields: Object.fromEntries(fields) };
}

function cookieText(headers: Headers, name: string): string | undefined {
  const line = headers.getSetCookie().findLast((cookie) => cookie.startsWith(`${name}=`));
  return line
    ?.slice(name.length + 1)
    .replace(/[\t ]*;.*/s, "")
    .replace(/^"(.*)"$/, "$1");
}

/** Converts a value after adding the fields that travel in a response's headers and cookies. */
export function responseFields(
  call: ClientCall,
  wire: unknown,
  shape: Shape,
  { headers }: Answer,
  fields: ResponseFields,
): unknown {
  // A whole result may be a file or a stream, which a copy would lose.
  if (!isRecord(wire) || !(fields.headers ?? fields.cookies)) return fromWire(call, wire, shape);
  const whole = { ...wire };
  const add = (field: string, text: string | undefined, read: (text: string, shape: Shape) => unknown): void => {
    const part = fieldShape(shape, field) ?? "unknown";
    const isAbsent = text === undefined || (text === "" && !isList(part) && isAbsentWhenEmpty(part));
    whole[field] = isAbsent ? undefined : read(text, part);
  };
  for (const [field, name] of Object.entries(fields.headers ?? {})) {
    add(field, headers.get(name) ?? undefined, (text, part) => fromHeader(name, text, part));
  }
  for (const [field, name] of Object.entries(fields.cookies ?? {})) {
    add(field, cookieText(headers, name), fromCookie);
  }
  return fromWire(call, whole, withOptional(shape, Object.keys(fields.cookies ?? {})));
}
