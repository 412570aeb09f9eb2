// Data outside the standard JSON body: fields in headers and cookies, and errors with a body of their own.
import { fromWire, type ClientCall, type ResponseHead } from "../client/call.js";
import { findDesigned, receivedError, type ErrorFacts } from "../client/errors.js";
import { attributePrefix } from "../errors/service-error.js";
import { fromCookie, fromHeader } from "../wire/header-text.js";
import { fieldShape, isList, open, type Shape, type WireNames } from "../wire/shape.js";
import { isAbsentWhenEmpty, unescaped } from "../wire/text.js";
import { isRecord } from "../wire/values.js";
import type { ErrorData } from "./call.js";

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
export function readWithFields(
  call: ClientCall,
  wire: unknown,
  shape: Shape,
  { headers }: ResponseHead,
  fields: { readonly headers?: WireNames | undefined; readonly cookies?: WireNames | undefined },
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

/** The designed error with a `body` that a response names, or else the only one on its status. */
function readBody(call: ClientCall, head: ResponseHead, text: string, facts: ErrorFacts): Error | undefined {
  const attribute = (key: string): string | undefined =>
    unescaped(head.headers.get(attributePrefix + key) ?? "") || undefined;
  const { name, message = attribute("message"), id = attribute("id"), status, headers } = facts;
  const named = findDesigned(call, name);
  const [Designed, other] = (call.descriptor.errors ?? []).filter(
    (each) => each.design.body !== undefined && (name ? each === named : each.design.status === status),
  );
  if (!Designed || other) return undefined;
  const { design } = Designed;
  if (!design.body && !name && text) return undefined;
  const reported = { message, id, status, headers } as ErrorFacts;
  if (!design.body) return receivedError(reported, Designed);
  return receivedError(reported, Designed, readWithFields(call, JSON.parse(text || "{}"), design.body, head, design));
}

export const errorData: ErrorData = (call, head, text, facts, Designed) => {
  const withBody = readBody(call, head, text, facts);
  if (withBody || !Designed?.design.meta) return withBody;
  const meta = readWithFields(call, facts.meta ?? {}, Designed.design.meta, head, Designed.design);
  return receivedError({ ...facts, meta }, Designed);
};
