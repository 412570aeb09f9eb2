import { fromEntries, type Values } from "../wire/values.js";
import { completeLog, type Fields, type LogAdapter } from "./adapter.js";
import { underlyingLogger, underneath } from "./adapters.js";
import { direct, unbuffered } from "./buffer.js";
import type { LogLevel } from "./formats.js";
import type { Logger } from "./logger.js";
import { connectionLabel } from "./plain.js";
import { hidden, secretName, type Mask } from "./secrets.js";

// What lies past these limits is cut, since it has not been searched.
const deepest = 64;
const mostObjects = 100_000;
const mostBytes = 2 ** 20;

const inspect = Symbol.for("nodejs.util.inspect.custom");

/**
 * Where a value stands. An HTTP client's error or response keeps its request's `headers` and `auth`, with the server's
 * own keys, so in an error and in a log line those are hidden by their names too.
 */
type Place = "data" | "line" | "error" | "headers";

function read(source: object, key: PropertyKey): unknown {
  try {
    return Reflect.get(source, key);
  } catch {
    return "[unreadable]";
  }
}

/** What some logger prints: pino follows inherited getters, as a `Response` has, and the console shows symbols. */
function printedKeys(value: object): PropertyKey[] {
  const keys = new Set<PropertyKey>(
    value instanceof Error ? ["name", "message", "stack", ...Reflect.ownKeys(value)] : [],
  );
  for (const key in value) keys.add(key);
  for (const key of Object.getOwnPropertySymbols(value)) if (isEnumerable(value, key)) keys.add(key);
  return [...keys];
}

const isEnumerable = (value: object, key: PropertyKey): boolean =>
  Object.prototype.propertyIsEnumerable.call(value, key);

const descriptor = (value: unknown, enumerable: boolean): PropertyDescriptor => ({
  value,
  enumerable,
  writable: true,
  configurable: true,
});

class Redaction {
  /** How often something had to be hidden or cut. */
  changes = 0;
  readonly #mask: Mask;
  readonly #copies = new Map<object, unknown>();
  #depth = 0;

  constructor(mask: Mask) {
    this.#mask = mask;
  }

  clean(value: unknown, place: Place): unknown {
    if (typeof value === "string") {
      const masked = this.#mask(value);
      return masked === value ? value : this.#changed(masked);
    }
    if (typeof value !== "object" || value === null || value instanceof Date) return value;
    if (this.#copies.has(value)) return this.#copies.get(value);
    if (this.#depth >= deepest || this.#copies.size >= mostObjects) return this.#changed("[…]");
    // A cycle would lead back to the original.
    this.#copies.set(value, "[circular]");
    this.#depth++;
    let copy: unknown;
    try {
      copy = this.#copy(value, place);
    } catch {
      copy = this.#changed("[unreadable]");
    }
    this.#depth--;
    this.#copies.set(value, copy);
    return copy;
  }

  #changed<T>(replacement: T): T {
    this.changes++;
    return replacement;
  }

  #copy(value: object, place: Place): unknown {
    if (value instanceof Error) return this.#copyError(value);
    const label = connectionLabel(value);
    // A field that is itself a request or a socket is meant for the logger's serializer.
    if (label) return this.#depth <= 2 && place === "line" ? value : this.#changed(label);
    if (ArrayBuffer.isView(value)) {
      if (value.byteLength > mostBytes && place !== "data") return this.#changed(`[${value.byteLength} bytes]`);
      const text = new TextDecoder().decode(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
      const masked = this.clean(text, place) as string;
      return masked === text ? value : new TextEncoder().encode(masked);
    }
    if (Array.isArray(value) || value instanceof Set || value instanceof Map) {
      const items = [...(value as Iterable<unknown>)];
      const cleaned = items.map((item) => this.clean(item, place));
      if (cleaned.every((item, index) => Object.is(item, items[index]))) return value;
      return value instanceof Map
        ? new Map(cleaned as [unknown, unknown][])
        : value instanceof Set
          ? new Set(cleaned)
          : cleaned;
    }
    if (value instanceof Headers || value instanceof URLSearchParams || value instanceof FormData) {
      const pairs = Object.fromEntries(value as Iterable<[string, unknown]>);
      const cleaned = this.clean(pairs, place);
      const before = this.changes;
      // A name may be repeated.
      this.clean([...(value as Iterable<unknown>)], place);
      return cleaned === pairs && this.changes === before ? value : cleaned;
    }
    const { toJSON } = value as { toJSON?: unknown };
    if (typeof toJSON !== "function") return this.#copyFields(value, place);
    const json: unknown = toJSON.call(value);
    if (json === value) return this.#copyFields(value, place);
    const cleaned = this.clean(json, place);
    // The console prints an object's fields and not its JSON, unless it says otherwise.
    const isClean = cleaned === json && (inspect in value || this.#copyFields(value, place) === value);
    return isClean ? value : cleaned;
  }

  #field(key: PropertyKey, value: unknown, place: Place): unknown {
    if (place === "data" || typeof key !== "string") return this.clean(value, place);
    if (place === "headers" && value && value !== hidden && secretName.test(key)) return this.#changed(hidden);
    return this.clean(value, /headers$|^auth$/i.test(key) ? "headers" : place === "line" ? place : "error");
  }

  /** A copy is a plain object, since the methods of a class may work only on the original. */
  #copyFields(value: object, place: Place): object {
    let isSame = true;
    const entries: [PropertyKey, unknown][] = [];
    for (const key of printedKeys(value)) {
      const part = read(value, key);
      const entry: [PropertyKey, unknown] = [this.clean(key, place) as PropertyKey, this.#field(key, part, place)];
      isSame &&= entry[0] === key && Object.is(entry[1], part);
      if (typeof part !== "function" || Object.hasOwn(value, key)) entries.push(entry);
    }
    return isSame ? value : fromEntries(entries);
  }

  /** An error keeps its class. */
  #copyError(error: Error): Error {
    const parts = printedKeys(error).map((key) => {
      const part = read(error, key);
      return { key, part, cleaned: this.#field(key, part, "error") };
    });
    const { toJSON } = error as { toJSON?: unknown };
    const json: unknown = typeof toJSON === "function" ? toJSON.call(error) : undefined;
    const cleanedJson = json === error ? json : this.clean(json, "error");
    if (cleanedJson === json && parts.every(({ part, cleaned }) => Object.is(part, cleaned))) return error;
    const copy = Object.create(Object.getPrototypeOf(error) as object) as Error;
    for (const { key, cleaned } of parts)
      Object.defineProperty(copy, key, descriptor(cleaned, isEnumerable(error, key)));
    if (json !== undefined && json !== error)
      Object.defineProperty(
        copy,
        "toJSON",
        descriptor(() => cleanedJson, false),
      );
    return copy;
  }
}

/**
 * A value without its secrets, wherever a logger would find them. Parts that change are copied, since an error may be
 * shared between requests. A value that holds none is returned as it is.
 */
export function redacted<T>(value: T, mask: Mask, place: Place = "data"): T {
  const redaction = new Redaction(mask);
  const copy = redaction.clean(value, place);
  return redaction.changes > 0 ? (copy as T) : value;
}

/** What a `RedactingLogger` hides at the moment. */
export interface Masks {
  /** For the errors among a line's fields. */
  readonly errors: Mask;
  /** For the rest of the line, where there is anything to hide in it. */
  readonly text: Mask | undefined;
}

/** Most lines hold only numbers and short texts, and need no walk. */
function isPlainlyClean(fields: Fields, mask: Mask | undefined): boolean {
  if (Object.getPrototypeOf(fields) !== Object.prototype) return false;
  for (const key in fields) {
    const value = read(fields, key);
    if (typeof value === "object" && value !== null) return false;
    if (mask && (mask(key) !== key || (typeof value === "string" && mask(value) !== value))) return false;
  }
  return true;
}

function redactedFields(fields: Fields, masks: Masks): Fields {
  if (fields instanceof Error) return redacted(fields, masks.errors);
  const { text } = masks;
  if (isPlainlyClean(fields, text)) return fields;
  const shown = text ? redacted(fields, text, "line") : fields;
  let copy: Values | undefined;
  for (const key in shown) {
    const value = read(shown, key);
    if (value instanceof Error) (copy ??= { ...shown })[key] = redacted(value, masks.errors);
  }
  return copy ?? shown;
}

/** Hides secrets in every line, before any other logger sees it. */
export class RedactingLogger implements Logger {
  readonly #log: Required<LogAdapter>;
  readonly #masks: Masks;

  constructor(log: Required<LogAdapter>, masks: Masks) {
    this.#log = log;
    this.#masks = masks;
  }

  uses(masks: Masks): boolean {
    return this.#masks === masks;
  }

  get [underneath](): unknown {
    return underlyingLogger(this.#log);
  }

  get [direct](): LogAdapter {
    return unbuffered(this.#log);
  }

  debug(message: string, fields?: Fields): void {
    this.#write("debug", message, fields);
  }

  info(message: string, fields?: Fields): void {
    this.#write("info", message, fields);
  }

  warn(message: string, fields?: Fields): void {
    this.#write("warn", message, fields);
  }

  error(message: string, fields?: Fields): void {
    this.#write("error", message, fields);
  }

  child(fields: Fields): Logger {
    return new RedactingLogger(completeLog(this.#log.child(redactedFields(fields, this.#masks))), this.#masks);
  }

  #write(level: LogLevel, message: string, fields: Fields | undefined): void {
    const { text } = this.#masks;
    // JavaScript callers pass an error for the message too.
    const shown = typeof message === "string" ? (text?.(message) ?? message) : redacted(message, this.#masks.errors);
    this.#log[level](shown, fields && redactedFields(fields, this.#masks));
  }
}
