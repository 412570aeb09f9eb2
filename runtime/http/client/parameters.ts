// Parameters beyond a scalar in a path segment of its own or in the query.
import type { Transport } from "../../client/call.js";
import { keyField, keyHeader } from "../../client/idempotency.js";
import type { RequestParts } from "../../fetch/call.js";
import { writeCookie } from "../../fetch/credential-places.js";
import { firstRoute, type Binding, type RouteBinding } from "../../wire/binding.js";
import { encodeHeader, toHeader } from "../../wire/header-text.js";
import { withJsonText } from "../../wire/json-pairs.js";
import { toNestedPairs } from "../../wire/nested-pairs.js";
import { fieldShape, open, present } from "../../wire/shape.js";
import { escaped, toEscapedText, toPairs } from "../../wire/text.js";
import { own, type Values } from "../../wire/values.js";
import type { HttpCall, ParameterWriter } from "./call.js";
import { buildUrl, segmentText, takeField } from "./request.js";
import { httpTransport } from "./transport.js";

export function pathFields({ path }: RouteBinding): string[] {
  return path.match(/[^{*]+(?=\})/g) ?? [];
}

/** The call with only the first of its routes whose path the payload can fill. */
function withRoute(call: HttpCall): HttpCall {
  const { descriptor, payload } = call;
  const isGiven = (field: string): boolean => own(Object(payload) as Values, field) !== undefined;
  const route = descriptor.routes.find((each) => pathFields(each).every(isGiven));
  return route ? { ...call, descriptor: { ...descriptor, routes: [route] } } : call;
}

/** The transport of a method whose first route has an optional field in its path. */
export function choosingRoute(transport = httpTransport): Transport {
  return {
    unary: (call: HttpCall) => transport.unary(withRoute(call)),
    stream: (call: HttpCall) => (transport as Required<Transport>).stream(withRoute(call)),
    url: (call: HttpCall) => transport.url(withRoute(call)),
  };
}

/**
 * A path parameter's text, with a wildcard's slashes kept. `segment` starts at the parameter. A server ends the
 * parameter at the first text that leads to the next one, so that text alone is escaped: the dot of `{file}.{ext}`.
 */
function pathText(value: unknown, segment: string): string | undefined {
  if (segment.startsWith("{*")) {
    const rest = toEscapedText(value).replaceAll("%2F", "/");
    return /(^|\/)\.\.?(\/|$)/.test(rest) ? undefined : rest;
  }
  const text = segmentText(value);
  const delimiter = /\}([^{]+)\{/.exec(segment)?.[1];
  if (text === undefined || delimiter === undefined) return text;
  const whole = text + delimiter;
  return text.replace(/%..|./g, (piece, at: number) =>
    piece.length === 1 && whole.startsWith(delimiter, at)
      ? `%${piece.charCodeAt(0).toString(16).toUpperCase()}`
      : piece,
  );
}

function isEmptyByDefault(descriptor: Binding, name: string): boolean {
  const { query = {}, bare } = firstRoute(descriptor);
  const field = Object.keys(query).find((each) => query[each] === name) ?? "";
  const shape = open((bare ? descriptor.payload : fieldShape(descriptor.payload, field)) ?? "unknown");
  if (typeof shape === "string" || !("optional" in shape)) return false;
  return "record" in Object(present(shape)) && JSON.stringify(shape.default) === "{}";
}

function queryPairs(name: string, value: unknown, descriptor: Binding): string[] {
  const separator = own(firstRoute(descriptor).separators ?? {}, name) as string | undefined;
  if (separator === undefined || !Array.isArray(value)) {
    // Goa reads `m[]` as a map with one key, so an empty map is left out where that is its default.
    return JSON.stringify(value) === "{}" && isEmptyByDefault(descriptor, name) ? [] : toPairs(name, value);
  }
  const items = value.map(String);
  if (items.some((item) => item.includes(separator))) {
    throw new TypeError(`an item of query.${name} cannot hold "${separator}", which separates the items`);
  }
  // An empty value would say neither [] nor [""].
  if (items.join() === "") return toPairs(name, value);
  return [`${escaped(name)}=${items.map(escaped).join(separator === "," ? "," : escaped(separator))}`];
}

/** Writes the fields of a payload that travel as headers and cookies. */
function writeHeaders(call: HttpCall, request: RequestParts, wire: unknown): void {
  const { payload } = call.descriptor;
  const { headers = {}, cookies = {}, bare } = firstRoute(call.descriptor);
  for (const [field, name] of Object.entries(headers)) {
    const value = takeField(call, wire, field);
    const shape = bare ? payload : fieldShape(payload, field);
    if (value !== undefined) request.headers.set(name, encodeHeader(toHeader(name, value, shape ?? "unknown")));
  }
  for (const [field, name] of Object.entries(cookies)) {
    const value = takeField(call, wire, field);
    if (value !== undefined) writeCookie(request, name, value);
  }
}

function lacksKey({ descriptor }: HttpCall, headers: Headers | undefined): boolean {
  return keyField(descriptor) !== undefined && !headers?.get(keyHeader);
}

export const parameters: ParameterWriter = {
  url: (call, wire) => buildUrl(call, wire, pathText, (name, value) => queryPairs(name, value, call.descriptor)),
  writeHeaders,
  lacksKey,
};

/** The same for a method with `objectFormat: "json"`. */
export const jsonParameters: ParameterWriter = {
  url: (call, wire) =>
    buildUrl(call, wire, pathText, (name, value) => queryPairs(name, withJsonText(value), call.descriptor)),
  writeHeaders,
  lacksKey,
};

/** The same for a method whose query is nested, or has `arrayFormat: "indices"`. */
export function nestedParameters(arrayFormat?: "indices"): ParameterWriter {
  const pairs = (name: string, value: unknown, descriptor: Binding): string[] =>
    own(firstRoute(descriptor).separators ?? {}, name) !== undefined || JSON.stringify(value) === "{}"
      ? queryPairs(name, value, descriptor)
      : toNestedPairs(name, value, arrayFormat === "indices");
  return {
    ...parameters,
    url: (call, wire) => buildUrl(call, wire, pathText, (name, value) => pairs(name, value, call.descriptor)),
  };
}
