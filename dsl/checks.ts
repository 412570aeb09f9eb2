// Checks of JSON Schema that Zod lacks. They work in Zod too, and goats compiles them, so documents can say them.
import * as z from "zod";

function marked<T>(holds: (value: T) => boolean, params: object, message: string | undefined): z.core.$ZodCheck<T> {
  return z.refine<T>(holds, { params, ...(message !== undefined && { error: message }) });
}

/** The same text for equal values, whatever the order of their keys. */
function canonical(value: unknown): string {
  return JSON.stringify(value, (_, part: unknown) => {
    if (typeof part === "bigint") return { bigint: String(part) };
    if (typeof part !== "object" || part === null || Array.isArray(part)) return part;
    return Object.fromEntries(Object.entries(part).sort(([left], [right]) => (left < right ? -1 : 1)));
  });
}

const keyCount = (value: object): number => Object.values(value).filter((part) => part !== undefined).length;

/**
 * No two items of an array are equal. Objects and arrays are compared by what they hold.
 *
 * @example z.array(z.string()).check(uniqueItems())
 */
export function uniqueItems(message?: string): z.core.$ZodCheck<readonly unknown[]> {
  return marked((items) => new Set(items.map(canonical)).size === items.length, { goats: "uniqueItems" }, message);
}

/**
 * A record, or a strict or loose object, has at least this many keys.
 *
 * @example z.strictObject({ name: z.string(), age: z.int() }).partial().check(minProperties(1))
 */
export function minProperties(count: number, message?: string): z.core.$ZodCheck<object> {
  return marked((value) => keyCount(value) >= count, { goats: "minProperties", count }, message);
}

/**
 * A record, or a strict or loose object, has at most this many keys.
 *
 * @example z.record(z.string(), z.string()).check(maxProperties(50))
 */
export function maxProperties(count: number, message?: string): z.core.$ZodCheck<object> {
  return marked((value) => keyCount(value) <= count, { goats: "maxProperties", count }, message);
}
