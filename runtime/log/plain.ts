import { fromEntries } from "../wire/values.js";
import type { Fields } from "./adapter.js";

const deepest = 8;
const mostItems = 100;
const longestKey = 1000;

function cut(text: string, longest: number): string {
  return text.length > longest ? `${text.slice(0, longest)}… (${text.length - longest} more)` : text;
}

function entries(source: object, convert: (value: unknown) => unknown): Record<string, unknown> {
  const keys = Object.keys(source);
  const read = (key: string): unknown => {
    try {
      return convert((source as Fields)[key]);
    } catch {
      return "[unreadable]";
    }
  };
  const kept = keys.slice(0, mostItems).map((key) => [cut(key, longestKey), read(key)] as const);
  return fromEntries(keys.length > mostItems ? [...kept, ["…", `${keys.length - mostItems} more`]] : kept);
}

/**
 * What stands for a Node stream or an HTTP agent. An HTTP client's error leads through them to the raw headers of its
 * own request, and of the other callers' requests that share its agent.
 */
export function connectionLabel(value: object): string | undefined {
  const { on, pipe, constructor } = value as { on?: unknown; pipe?: unknown; constructor?: { name?: string } };
  const isConnection = typeof on === "function" && (typeof pipe === "function" || "freeSockets" in value);
  return isConnection ? `[${constructor?.name ?? "stream"}]` : undefined;
}

/** Fields as JSON data of bounded size. It never throws, whatever they hold. */
export function plainFields(fields: Fields, longest: number): Record<string, unknown> {
  const ancestors: object[] = [];
  // Shared references are no cycle, and could still make a small value print as a huge one.
  let budget = 2000;

  function open(value: object): unknown {
    if (value instanceof Error) {
      const { name, message, stack, cause } = value;
      const parts = value instanceof AggregateError ? { errors: value.errors as unknown } : {};
      // A stack is worth more room than other text.
      const trace = typeof stack === "string" ? cut(stack, longest * 8) : undefined;
      return { ...entries({ name, message, ...(value as object), cause, ...parts }, convert), stack: trace };
    }
    if (ArrayBuffer.isView(value)) return `[${value.byteLength} bytes]`;
    if ("toJSON" in value && typeof value.toJSON === "function") return convert((value.toJSON as () => unknown)());
    if (!(Array.isArray(value) || value instanceof Set || value instanceof Map))
      return connectionLabel(value) ?? entries(value, convert);
    const items = Array.isArray(value) ? (value as unknown[]) : [...value];
    return [
      ...items.slice(0, mostItems).map(convert),
      ...(items.length > mostItems ? [`… ${items.length - mostItems} more`] : []),
    ];
  }

  function convert(value: unknown): unknown {
    if (typeof value === "string") return cut(value, longest);
    if (typeof value === "function") return "[function]";
    if (typeof value === "bigint" || typeof value === "symbol") return cut(value.toString(), longest);
    if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
    if (typeof value !== "object" || value === null) return value;
    if (ancestors.includes(value)) return "[circular]";
    if (ancestors.length >= deepest || --budget < 0) return "[…]";
    ancestors.push(value);
    try {
      return open(value);
    } finally {
      ancestors.pop();
    }
  }

  return entries(fields, convert);
}
