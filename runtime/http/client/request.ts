import { toWire, type PreparedCall } from "../../client/call.js";
import { isIdempotent } from "../../client/idempotency.js";
import type { RequestTry } from "../../fetch/call.js";
import { addQuery, newRequest, prepareRequest, queryPair, urlOf, writeJson } from "../../fetch/request.js";
import { firstRoute } from "../../wire/binding.js";
import { toEscapedText } from "../../wire/text.js";
import { isRecord, own, type Values } from "../../wire/values.js";
import type { HttpCall } from "./call.js";

export function wirePayload(call: HttpCall): unknown {
  const { bodies } = call.features;
  return toWire(call, bodies?.convertible ? bodies.convertible(call) : call.payload, call.descriptor.payload);
}

/** Takes a field out of a payload's wire form, so that what is left at the end is the body. */
export function takeField({ descriptor }: HttpCall, wire: unknown, field: string): unknown {
  if (firstRoute(descriptor).bare) return wire;
  if (!isRecord(wire)) throw new TypeError("payload must be an object");
  const value = own(wire, field);
  wire[field] = undefined;
  return value;
}

/** Gives undefined for a value that would make the URL name another route. */
export function segmentText(value: unknown): string | undefined {
  const text = toEscapedText(value);
  return /^\.?\.?$/.test(text) ? undefined : text;
}

export function buildUrl(
  call: HttpCall,
  wire: unknown,
  pathText: (value: unknown, segment: string) => string | undefined = segmentText,
  queryPairs: (name: string, value: unknown) => string[] = queryPair,
): URL {
  const { path, query } = firstRoute(call.descriptor);
  const fill = (segment: string): string =>
    segment.replace(/\{\*?(.*?)\}/g, (_, field: string, at: number) => {
      const text = pathText(takeField(call, wire, field) ?? "", segment.slice(at));
      if (text !== undefined) return text;
      throw new TypeError(`payload.${field} is in the path, so it cannot be missing, "", "." or ".."`);
    });
  const url = urlOf(call, path.replace(/[^/]+/g, fill));
  for (const [field, name] of Object.entries(query ?? {})) {
    const value = takeField(call, wire, field);
    if (value !== undefined) addQuery(url, queryPairs(name, value));
  }
  return url;
}

export function requestUrl(call: HttpCall, wire: unknown): URL {
  return (call.features.parameters?.url ?? buildUrl)(call, wire);
}

/** Writes the call's request. `exchange` sends one try of it, and reads the response. */
export function prepareHttp<T>(call: HttpCall, exchange: (request: RequestTry) => Promise<T>): PreparedCall<T> {
  const { descriptor, features } = call;
  const { verb, path, body } = firstRoute(descriptor);
  const wire = wirePayload(call);
  const request = newRequest(call, verb, path, requestUrl(call, wire));
  features.parameters?.writeHeaders(call, request, wire);
  const value = body?.field === undefined ? body && wire : own(wire as Values, body.field);
  (features.bodies?.write ?? writeJson)(request, value, call);
  return prepareRequest(
    call,
    request,
    isIdempotent(descriptor, features.parameters?.lacksKey(call, request.headers)),
    exchange,
  );
}
