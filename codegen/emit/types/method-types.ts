// The types that a method's payload, result and messages have in generated code.
import { isSent, viewsIn, type Api, type Method, type Service, type Slot } from "../../model/api.js";
import type { Parameter } from "../../model/http.js";
import { hasServerForm } from "../../model/steps.js";
import type { Type } from "../../model/types.js";
import { hasInputForm } from "../../model/walk.js";
import { freeName, upperFirst } from "../../print/identifiers.js";
import type { ImportSymbol } from "../../print/source-file.js";
import { namedType, serverType, servicePath } from "../symbols.js";
import type { Form, Overrides } from "./type-printer.js";

/** The type in a slot. A viewed result or message is a union of `{ view, value }`. */
export function slotType(method: Method, slot: Slot): Type | undefined {
  const views = viewsIn(method, slot);
  if (!views) return method[slot];
  const members = views.map(({ name, type }): Type => ({
    kind: "object",
    rest: "drop",
    fields: [
      { name: "view", type: { kind: "enum", values: [name] }, optional: false },
      { name: "value", type, optional: false },
    ],
  }));
  return { kind: "union", members };
}

/** The fields that travel as cookies in any of these requests or responses. */
export function cookieFields(messages: readonly { readonly parameters: readonly Parameter[] }[]): string[] {
  const names: string[] = [];
  for (const { parameters } of messages)
    for (const { in: place, field } of parameters)
      if (place === "cookie" && !names.includes(field.name)) names.push(field.name);
  return names;
}

/** What the writer of a slot may do beyond its type. A browser sends a request's cookies by itself, and a client its params. */
export function writerOverrides({ supplied, http, params = [] }: Method, slot: Slot): Overrides {
  const filled = [...cookieFields(http?.routes ?? []), ...params.map(({ field }) => field.name)];
  return {
    optional: [...supplied[slot], ...(slot === "payload" ? filled : [])],
    cookies: slot === "result" ? cookieFields(http?.successes ?? []) : [],
  };
}

/** A service reads payloads and writes results. The other forms are its callers'. */
export function isServerForm(slot: Slot, form: Form): boolean {
  return isSent(slot) === (form === "write");
}

/** The exported type of a method's slot, or undefined where the method has nothing there. */
export function methodTypeFor(
  api: Api,
  service: Service,
  method: Method,
  slot: Slot,
  form: Form,
): ImportSymbol | undefined {
  const type = slotType(method, slot);
  if (!type) return undefined;
  const name = method.typeName + upperFirst(slot);
  const own = type.kind === "ref" && type.name === name ? api.types.get(name) : undefined;
  const declared = (alias: string): ImportSymbol => ({ from: `./${servicePath(service, "service")}`, name: alias });

  const { optional, cookies } = writerOverrides(method, slot);
  // A service names a stream's view once, where a caller reads it with each message.
  const isViewedStream = slot === "streamingResult" && method.views !== undefined;
  const isOverridden = optional.length > 0 || cookies.length > 0 || isViewedStream;
  const isConverted = hasServerForm(type, (other) => api.types.get(other)?.serverName !== undefined);
  // A named type that has the method's name is the callers'.
  if (own?.serverName && isServerForm(slot, form) && (form === "read" || !isOverridden)) {
    return serverType(own.serverName + (form === "write" && own.inputName ? "Input" : ""));
  }
  const differs =
    isOverridden ||
    (isConverted && !own) ||
    hasInputForm(type, (other) => api.types.get(other)?.inputName !== undefined);
  if (form === "read" || !differs) return own ? namedType(name) : declared(name);
  if (own?.inputName && !isOverridden) return namedType(own.inputName);
  return declared(freeName(`${name}Input`, (candidate) => candidate === own?.inputName));
}
