// Shared params that are mapped to a header stay headers or metadata on every transport, since a gateway may set them.
import type { Issue } from "../errors/service-error.js";
import type { Problem } from "../validate/check.js";
import { fromHeader } from "../wire/header-text.js";
import { fieldShape } from "../wire/shape.js";
import { isRecord, own, type Values } from "../wire/values.js";
import type { MethodDescriptor } from "./descriptor.js";
import type { ServerContext } from "./server-context.js";
import { issueAt, locateIn, type Decoded } from "./validate.js";

/** A call's message, with those params read from the headers. The message cannot stand in for one. */
export function withHeaderParams(
  decoded: Decoded,
  { params = {}, payload }: MethodDescriptor,
  ctx: ServerContext,
): Decoded {
  const headers = new Map<unknown, string>();
  const message = decoded.value ?? {};
  if (!isRecord(message)) return decoded;
  const value: Values = { ...message };
  const issues = [...(decoded.issues ?? [])];
  for (const [field, { header }] of Object.entries(params)) {
    if (header === undefined) continue;
    headers.set(field, header);
    const text = ctx.header(header);
    if (text === undefined && (own(value, field) ?? null) !== null) {
      const advice = `belongs in the header ${header}`;
      issues.push(locateIn(decoded, { path: [field], name: "unknown_field", text: advice, message: undefined }));
    }
    value[field] = text === undefined ? undefined : fromHeader(header, text, fieldShape(payload, field) ?? "unknown");
  }
  const locate = (problem: Problem): Issue => {
    const [field, ...rest] = problem.path;
    const header = headers.get(field);
    if (header !== undefined) return issueAt("header", [header, ...rest], problem);
    return locateIn(decoded, problem);
  };
  return { value, issues, locate };
}
