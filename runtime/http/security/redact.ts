import { isMeantForCaller } from "../../errors/fault.js";
import type { Values } from "../../wire/values.js";

/** Hiding a shorter text would garble the error, and the gaps would spell the text out. */
const shortest = 4;
/** As deep as a log line goes. */
const deepest = 8;

/** The keys that a log may print. What a `ServiceError` says in its other fields is the design's. */
function printedKeys(value: object): string[] {
  if (isMeantForCaller(value)) return ["message", "stack", "cause"];
  if (value instanceof Error) return ["message", ...Object.getOwnPropertyNames(value)];
  return Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype ? Object.keys(value) : [];
}

/**
 * What an authenticator threw, without the credential, which parsers and HTTP clients repeat in their errors. Parts
 * that change are copied, since an error may be shared between requests.
 */
export function redacted(thrown: unknown, secret: string): unknown {
  if (secret.length < shortest) return thrown;
  const spellings = [secret, new URLSearchParams({ "": secret }).toString().slice(1)];
  if (!/\p{Surrogate}/u.test(secret)) spellings.push(encodeURIComponent(secret));
  const copies = new Map<object, unknown>();

  function clean(value: unknown, depth: number): unknown {
    if (typeof value === "string") return spellings.reduce((text, each) => text.replaceAll(each, "***"), value);
    if (typeof value !== "object" || value === null || depth > deepest) return value;
    if (!copies.has(value)) {
      // A cycle would lead back to the original.
      copies.set(value, "[circular]");
      copies.set(value, copy(value, depth));
    }
    return copies.get(value);
  }

  function copy(value: object, depth: number): object {
    const changes: PropertyDescriptorMap = {};
    const set = (key: string, to: unknown): void => {
      const enumerable = Object.prototype.propertyIsEnumerable.call(value, key);
      changes[key] = { value: to, enumerable, writable: true, configurable: true };
    };
    for (const key of printedKeys(value)) {
      const part = (value as Values)[key];
      const cleaned = clean(part, depth + 1);
      if (!Object.is(cleaned, part)) set(key, cleaned);
    }
    if (Object.keys(changes).length === 0) return value;
    // These may be getters that work only on the original.
    if (value instanceof Error)
      for (const key of ["name", "message", "stack"] as const) if (!changes[key]) set(key, value[key]);
    const blank = Array.isArray(value) ? [] : (Object.create(Object.getPrototypeOf(value) as object) as object);
    return Object.defineProperties(blank, { ...Object.getOwnPropertyDescriptors(value), ...changes });
  }

  return clean(thrown, 0);
}
