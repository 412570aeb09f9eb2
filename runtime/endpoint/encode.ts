import { Check } from "../validate/check.js";
import { ShapeError } from "../wire/convert.js";
import { pathText } from "../wire/values.js";
import type { Procedure } from "./procedure.js";
import { ofView } from "./result-json.js";

/** A result that is ready to be written. */
export interface Encoded {
  /** Holds only designed fields. Undefined where the method has no result. */
  readonly wire: unknown;
  readonly view: string | undefined;
  /** As the service returned it, without its view. */
  readonly value: unknown;
  /** `wire` as JSON, once `jsonOf` has written it. */
  json: string | undefined;
}

/** Written once, however many need it: a store and a reply may both. */
export function jsonOf(encoded: Encoded): string {
  // JSON has no text for `undefined`.
  return (encoded.json ??= JSON.stringify(encoded.wire) || "null");
}

function broken({ name }: Procedure, problem: string, cause?: unknown): Error {
  return new TypeError(`${name} returned what its design does not allow: ${problem}`, cause ? { cause } : {});
}

/** The wire form of a result or a message, with only its designed fields. Throws where it breaks the design. */
export function encodeValue(procedure: Procedure, value: unknown, view?: string): unknown {
  const { served, settings } = procedure;
  let wire: unknown;
  try {
    const convert = ofView(served.convert, view);
    wire = ofView(served.encode, view)?.(convert ? convert(value, settings.refinements, "encode") : value);
  } catch (error) {
    throw error instanceof ShapeError ? broken(procedure, error.describe("result"), error.cause) : error;
  }
  if (!settings.validateResults) return wire;
  const check = new Check(settings.limits.issues, settings.refinements);
  check.isResult = true;
  ofView(served.readResult, view)?.(wire, check);
  if (check.count === 0) return wire;
  const problems = check.problems.map(({ path, text, message }) => `${pathText("result", path)} ${message ?? text}`);
  throw broken(procedure, problems.join("; "));
}

/** The view that a service chose, where its method has views, and the value. */
export function openView(procedure: Procedure, result: unknown): { view: string | undefined; value: unknown } {
  const { views } = procedure.descriptor;
  if (!views) return { view: undefined, value: result };
  const { view, value } = (result ?? {}) as { view?: unknown; value?: unknown };
  if (typeof view === "string" && Object.hasOwn(views, view)) return { view, value };
  throw broken(procedure, `result must be { view, value }, with one of the views ${Object.keys(views).join(", ")}`);
}

/** `unwrap` takes off what a service may add for the transport alone, such as a cookie's attributes. */
export function encodeResult(procedure: Procedure, result: unknown, unwrap?: (value: unknown) => unknown): Encoded {
  const { view, value } = openView(procedure, result);
  return { wire: encodeValue(procedure, unwrap ? unwrap(value) : value, view), view, value, json: undefined };
}
