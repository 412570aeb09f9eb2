// Shared params: what the client's `params` add to each payload.
import type { MethodDescriptor } from "../endpoint/descriptor.js";
import { toHeader } from "../wire/header-text.js";
import { fieldShape, open } from "../wire/shape.js";
import { isRecord, own, type Values } from "../wire/values.js";
import type { ParamFiller } from "./call.js";
import { callError } from "./errors.js";

function isRequired({ payload }: MethodDescriptor, name: string): boolean {
  return !("optional" in Object(open(fieldShape(payload, name) ?? "unknown")));
}

export const params: ParamFiller = {
  fill(call) {
    if (!isRecord(call.payload)) return call;
    const payload = { ...call.payload };
    const given = (call.options as { params?: Values }).params ?? {};
    for (const name of Object.keys(call.descriptor.params ?? {})) {
      if (own(payload, name) === undefined && own(given, name) !== undefined) payload[name] = given[name];
    }
    return { ...call, payload };
  },

  require(call) {
    const { descriptor, options, payload } = call;
    const headers = Object.entries(options.headers ?? {});
    for (const [name, { header }] of Object.entries(descriptor.params ?? {})) {
      if (own(Object(payload) as Values, name) !== undefined || !isRequired(descriptor, name)) continue;
      if (headers.some(([key, value]) => value !== undefined && key.toLowerCase() === header?.toLowerCase())) continue;
      throw callError(call, "request", `${name} is missing: give it in the payload, or in the client's params`);
    }
  },
};

/** For a transport other than HTTP: takes the params that travel as headers out of a payload's wire form. */
export function takeHeaderParams({ params = {}, payload }: MethodDescriptor, wire: unknown): [string, string][] {
  return Object.entries(params).flatMap(([field, { header }]): [string, string][] => {
    const value = own(wire as Values, field);
    if (header === undefined || value === undefined) return [];
    (wire as Values)[field] = undefined;
    return [[header, toHeader(header, value, fieldShape(payload, field) ?? "unknown")]];
  });
}
