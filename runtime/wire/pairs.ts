import { ServiceError } from "../errors/service-error.js";
import {
  hasSteps,
  isSiblingName,
  keyText,
  mostSteps,
  nameIn,
  readField,
  readFields,
  spells,
  type Entry,
  type KeyFormat,
} from "./keys.js";
import { itemShape, listsEmptyText, takesList } from "./members.js";
import { isKeyed, type Shape } from "./shape.js";
import { fromFormText, fromScalarText, isAbsentWhenEmpty, unescaped } from "./text.js";
import type { Key, Values } from "./values.js";

/** A value as it was sent. A key with no `=` has none. */
export type Raw = string | undefined;

/** Another way to read the values of some pairs. */
export type Reformat = (pairs: Pairs) => KeyFormat<Raw>;

const spaced = (text: string): string => (text.includes("+") ? text.replaceAll("+", " ") : text);

/** The pairs that each decoded form was read from, which can explain a value that is refused later. */
export const formPairs = new WeakMap<object, Pairs>();

/** The `key=value` pairs of a query or a form. A value is decoded only when the design asks for its key. */
export class Pairs implements KeyFormat<Raw> {
  readonly place: "query" | "body";
  readonly depth: number;
  readonly #entries = new Map<string, Entry<Raw>[]>();
  readonly #keysWithSteps: string[] = [];
  readonly #kind: "query" | "form";
  #hints: Map<string, string> | undefined;

  constructor(text: string, kind: "query" | "form", limit: number, depth = mostSteps) {
    this.depth = Math.min(depth, mostSteps);
    this.#kind = kind;
    this.place = kind === "form" ? "body" : kind;
    for (let start = 0, count = 0; start < text.length;) {
      let end = text.indexOf("&", start);
      if (end < 0) end = text.length;
      const pair = text.slice(start, end);
      start = end + 1;
      if (pair === "") continue;
      if (++count > limit) {
        const message = `the ${kind} has more than ${limit} parameters (limits.queryParameters); send fewer at once`;
        throw new ServiceError("decode_payload", message);
      }
      const equals = pair.indexOf("=");
      const key = unescaped(spaced(equals < 0 ? pair : pair.slice(0, equals)));
      const entry = { suffix: "", value: equals < 0 ? undefined : pair.slice(equals + 1) };
      if (this.#entries.get(key)?.push(entry)) continue;
      this.#entries.set(key, [entry]);
      if (hasSteps(key)) this.#keysWithSteps.push(key);
    }
  }

  keys(): Iterable<string> {
    return this.#entries.keys();
  }

  /** Those of the names that some key spells, with a value that is not empty. */
  filledNames(names: readonly string[]): Set<string> {
    const found = new Set<string>();
    for (const [key, entries] of this.#entries) {
      const name = nameIn(key, names);
      if (name !== undefined && entries.some(({ value }) => value)) found.add(name);
    }
    return found;
  }

  /**
   * The JSON value that the pairs give a field, among all the designed `names`. With a `separator`, the items of an
   * array share a value.
   */
  read(name: string, shape: Shape, names: readonly string[], separator?: string, reformat?: Reformat): unknown {
    let entries = this.#entries.get(name);
    for (const key of this.#keysWithSteps) {
      if (key === name || !spells(key, name) || nameIn(key, names) !== name) continue;
      const suffix = key.slice(name.length);
      if (isSiblingName(suffix, shape) && this.#entries.get(name)?.some(({ value }) => value)) continue;
      entries = (entries ?? []).concat((this.#entries.get(key) ?? []).map(({ value }) => ({ suffix, value })));
    }
    if (!entries) return undefined;
    if (separator !== undefined && entries.every(({ suffix }) => suffix === "" || suffix === "[]")) {
      return this.#list(entries, shape, [name], separator);
    }
    return readField(entries, shape, [name], reformat?.(this) ?? this);
  }

  /** Reads every key, for a strict object to refuse or an open one to keep. */
  readAll(shape: Shape, reformat?: Reformat): Values {
    const pairs = [...this.#entries].flatMap(([key, entries]) => entries.map(({ value }) => [key, value] as const));
    const values = readFields(pairs, shape, reformat?.(this) ?? this);
    formPairs.set(values, this);
    return values;
  }

  /** The likely cause, if the value that was read at this path does not fit. */
  hint(path: readonly Key[]): string | undefined {
    return this.#hints?.get(JSON.stringify(path));
  }

  /** A repeated scalar comes as an array, which no validator takes. */
  leaf(entries: readonly Entry<Raw>[], shape: Shape, path: readonly Key[]): unknown {
    if (entries.some(({ suffix }) => suffix !== "")) return this.#list(entries, shape, path);
    if (takesList(shape)) {
      return entries.length === 1 && !entries[0]?.value && listsEmptyText(shape)
        ? ""
        : this.#list(entries, shape, path);
    }
    if (entries.length > 1) {
      this.#note(path, `it was sent ${entries.length === 2 ? "twice" : `${entries.length} times`}`);
      return entries.map(({ value }) => this.decode(path, value));
    }
    const raw = entries[0]?.value;
    if (!raw && isAbsentWhenEmpty(shape)) return undefined;
    if (isKeyed(shape)) this.#note(path, `write ${keyText(path)}[key]=value`);
    else this.#explain(raw, path);
    return this.#scalar(this.decode(path, raw), shape);
  }

  isBlank(raw: Raw): boolean {
    return !raw;
  }

  isEmptyMark(raw: Raw): boolean {
    return raw === undefined;
  }

  /** A value is split after decoding, since many callers escape the separator too. */
  #list(entries: readonly Entry<Raw>[], shape: Shape, path: readonly Key[], separator?: string): unknown[] | undefined {
    const plain = entries.filter(({ suffix }) => suffix === "");
    const isBlank =
      (plain.length === 1 || separator !== undefined) && plain.every(({ value }) => !value) && isAbsentWhenEmpty(shape);
    if (isBlank && plain.length === entries.length) return undefined;
    const items: unknown[] = [];
    for (const { suffix, value } of entries) {
      const splitsAt = suffix === "" ? separator : undefined;
      if (suffix === "" ? isBlank || (splitsAt && !value) : value === undefined) continue;
      const whole = this.decode(path, value);
      for (const text of splitsAt ? whole.split(splitsAt) : [whole]) {
        if (text.includes(",")) {
          const hint = splitsAt ? `separate the items with "${splitsAt}"` : "repeat the key for each item";
          for (const at of [path, [...path, items.length]]) this.#note(at, `${hint}, in place of commas`);
        } else if (text.includes(" ")) this.#explain(value, [...path, items.length]);
        items.push(this.#scalar(text, itemShape(shape, items.length)));
      }
    }
    return items;
  }

  #explain(raw: Raw, path: readonly Key[]): void {
    if (raw?.includes("+")) this.#note(path, `+ is a space in a ${this.#kind}: write %2B`);
  }

  #note(path: readonly Key[], hint: string): void {
    (this.#hints ??= new Map()).set(JSON.stringify(path), hint);
  }

  #scalar(text: string, shape: Shape): unknown {
    return this.#kind === "form" ? fromFormText(text, shape) : fromScalarText(text, shape);
  }

  decode(path: readonly Key[], raw = ""): string {
    try {
      return raw.includes("%") ? decodeURIComponent(spaced(raw)) : spaced(raw);
    } catch {
      const message = `${this.#kind}.${keyText(path)} has a percent-escape that is not UTF-8; write % as %25`;
      throw new ServiceError("decode_payload", message);
    }
  }
}
