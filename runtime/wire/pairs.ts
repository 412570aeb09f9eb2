import { ServiceError } from "../errors/service-error.js";
import { isKeyed, isList, type Shape } from "./shape.js";
import { fromFormText, fromScalarText, isAbsentWhenEmpty, partShape, unescaped } from "./text.js";
import type { Values } from "./values.js";

const spaced = (text: string): string => (text.includes("+") ? text.replaceAll("+", " ") : text);

/** The `key=value` pairs of a query or a form. A value is decoded only when the design asks for its key. */
export class Pairs {
  /** A key with no `=` has the value undefined. */
  readonly #values = new Map<string, (string | undefined)[]>();
  readonly #place: "query" | "form";

  constructor(text: string, place: "query" | "form", limit: number) {
    this.#place = place;
    for (let start = 0, count = 0; start < text.length;) {
      let end = text.indexOf("&", start);
      if (end < 0) end = text.length;
      const pair = text.slice(start, end);
      start = end + 1;
      if (pair === "") continue;
      if (++count > limit) {
        const message = `the ${place} has more than ${limit} parameters (limits.queryParameters)`;
        throw new ServiceError("decode_payload", message);
      }
      const equals = pair.indexOf("=");
      const key = unescaped(spaced(equals < 0 ? pair : pair.slice(0, equals)));
      const value = equals < 0 ? undefined : pair.slice(equals + 1);
      const values = this.#values.get(key);
      if (values) values.push(value);
      else this.#values.set(key, [value]);
    }
  }

  keys(): Iterable<string> {
    return this.#values.keys();
  }

  /** Every value of a key, as text. */
  #texts(key: string): string[] {
    return (this.#values.get(key) ?? []).map((value) => this.#decode(key, value));
  }

  /** The JSON value that the pairs give a field. A repeated scalar comes as an array, which no validator takes. */
  read(key: string, shape: Shape): unknown {
    const values = this.#values.get(key);
    const isBlank = values?.length === 1 && !values[0] && isAbsentWhenEmpty(shape);
    const texts = isBlank || !values ? [] : this.#texts(key);
    if (isList(shape)) return this.#readList(key, texts, shape);
    if (isKeyed(shape)) return this.#readObject(key, shape) ?? texts[0];
    if (texts.length > 1) return texts;
    return texts[0] === undefined ? undefined : this.#scalar(texts[0], shape);
  }

  /** An array whose items share a value. It is split after decoding, since many callers escape the separator too. */
  readSeparated(key: string, shape: Shape, separator: string): unknown {
    const texts = this.#texts(key);
    const items = texts.flatMap((text) => (text === "" ? [] : text.split(separator)));
    const list = this.#readList(key, items, shape);
    return list ?? (texts.length === 0 || isAbsentWhenEmpty(shape) ? undefined : []);
  }

  #readList(key: string, texts: string[], shape: Shape): unknown {
    const bracketed = this.#values.get(`${key}[]`);
    if (!bracketed && texts.length === 0) return undefined;
    for (const value of bracketed ?? []) if (value !== undefined) texts.push(this.#decode(key, value));
    return texts.map((text, index) => this.#scalar(text, partShape(shape, index)));
  }

  #readObject(key: string, shape: Shape): Values | undefined {
    let result: Values | undefined;
    for (const [candidate, values] of this.#values) {
      if (!candidate.startsWith(`${key}[`) || !candidate.endsWith("]")) continue;
      result ??= {};
      let part = candidate.slice(key.length + 1, -1);
      if (part === "" && values[0] === undefined) continue;
      if (part.endsWith("][") && isList(partShape(shape, part.slice(0, -2)))) part = part.slice(0, -2);
      if (part !== "__proto__") result[part] = this.read(`${key}[${part}]`, partShape(shape, part));
    }
    return result;
  }

  #scalar(text: string, shape: Shape): unknown {
    return this.#place === "form" ? fromFormText(text, shape) : fromScalarText(text, shape);
  }

  #decode(key: string, value = ""): string {
    try {
      return value.includes("%") ? decodeURIComponent(spaced(value)) : spaced(value);
    } catch {
      const message = `${this.#place}.${key.slice(0, 64)} has a percent-escape that is not UTF-8; write % as %25`;
      throw new ServiceError("decode_payload", message);
    }
  }
}
