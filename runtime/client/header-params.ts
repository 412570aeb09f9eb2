import type { MethodDescriptor } from "../endpoint/descriptor.js";
import { toHeader } from "../wire/header-text.js";
import { fieldShape } from "../wire/shape.js";
import { own, type Values } from "../wire/values.js";

/** For a transport other than HTTP: takes the params that travel as headers out of a payload's wire form. */
export function takeHeaderParams({ params = {}, payload }: MethodDescriptor, wire: unknown): [string, string][] {
  return Object.entries(params).flatMap(([field, { header }]): [string, string][] => {
    const value = own(wire as Values, field);
    if (header === undefined || value === undefined) return [];
    (wire as Values)[field] = undefined;
    return [[header, toHeader(header, value, fieldShape(payload, field) ?? "unknown")]];
  });
}
