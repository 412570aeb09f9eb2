// Reads a caller's key, and makes the hashes by which a store knows a key and a payload.
import { ServiceError } from "../../errors/service-error.js";
import { writeBytes } from "../../wire/scalars.js";
import { open, type Shape } from "../../wire/shape.js";
import type { Values } from "../../wire/values.js";
import type { SentKey } from "../procedure.js";

/** The key is bare, or else a quoted string of RFC 8941. Undefined where none was sent and none is required. */
export function readKey({ value, place }: SentKey, isRequired: boolean): string | undefined {
  if (value === undefined) {
    if (!isRequired) return undefined;
    const message = `this method needs an idempotency key: send a new random one, such as a UUID, in ${place}`;
    throw new ServiceError("idempotency_key_missing", message);
  }
  const text = typeof value === "string" && value.length < 1000 ? value : "";
  const key = text.startsWith('"') ? /^"((?:[^"\\]|\\["\\])*)"$/.exec(text)?.[1]?.replace(/\\(.)/g, "$1") : text;
  if (key !== undefined && /^[ -~]{1,255}$/.test(key)) return key;
  const message = `${place} must hold 1 to 255 characters of printable ASCII, bare or in double quotes`;
  throw new ServiceError("idempotency_key_invalid", message);
}

async function sha256(bytes: Uint8Array<ArrayBuffer> | ArrayBuffer): Promise<string> {
  return writeBytes(new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)));
}

const groupSize = 256;
const needsNoEscape = /^[ !#-[\]-~]*$/;

/** As `sort`, which takes longer to start than a few names take to sort. */
function sorted(names: string[]): string[] {
  if (names.length > 12) return names.sort();
  for (let next = 1; next < names.length; next++) {
    const name = names[next] as string;
    let at = next;
    for (; at > 0 && (names[at - 1] as string) > name; at--) names[at] = names[at - 1] as string;
    names[at] = name;
  }
  return names;
}

/** JSON with sorted keys. Files are put aside, since reading one is asynchronous. */
function canonical(value: unknown, files: Blob[]): string {
  if (Number.isFinite(value)) return String(value);
  if (typeof value === "bigint") return `"${value}"`;
  if (typeof value !== "object" || value === null || value instanceof Date) return JSON.stringify(value ?? null);
  if (Array.isArray(value)) return `[${canonicalItems(value, files)}]`;
  if (value instanceof Uint8Array) return `"${writeBytes(value)}"`;
  if (value instanceof Blob)
    return `file${JSON.stringify([files.push(value), "name" in value && value.name, value.type])}`;
  const fields = value as Values;
  let text = "";
  for (const name of sorted(Object.keys(fields))) {
    const field = fields[name];
    if (field !== undefined)
      text += `${text && ","}${needsNoEscape.test(name) ? `"${name}"` : JSON.stringify(name)}:${canonical(field, files)}`;
  }
  return text ? `{${text}}` : "{}";
}

/** Joined a few at a time, since until then an item's text is a tree of its pieces, and many times as large. */
function canonicalItems(items: readonly unknown[], files: Blob[]): string {
  const groups = [];
  for (let at = 0; at < items.length; at += groupSize) {
    groups.push(
      items
        .slice(at, at + groupSize)
        .map((item) => canonical(item, files))
        .join(),
    );
  }
  return groups.join();
}

/** A shape as a flat list whose parts refer to each other by number, since a shape may hold itself. */
export function flatShape(shape: object): unknown[] {
  const numbers = new Map([[shape, 0]]);
  const numbered = (part: unknown): unknown => {
    if (part !== Object(part)) return part;
    if (!numbers.has(part as object)) numbers.set(part as object, numbers.size);
    return [numbers.get(part as object)];
  };
  // The keys that `numbered` adds get their turn too.
  return Array.from(numbers.keys(), (part) =>
    typeof part === "function"
      ? numbered(open(part as Shape))
      : [Array.isArray(part), Object.entries(part).map(([name, inner]) => [name, numbered(inner)])],
  );
}

/** The hash of a wire value. Stores hold these, so the hash of a value must never change. */
export async function digest(value: unknown): Promise<string> {
  const files: Blob[] = [];
  let text = canonical(value, files);
  for (const file of files) text += await sha256(await file.arrayBuffer());
  return sha256(new TextEncoder().encode(text));
}
