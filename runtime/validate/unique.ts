// Equal items, found in time linear in the input, however deep the arrays with this check nest.

/** V8 hashes a longer string by its length alone, so such keys would all collide. */
const longestKey = 8192;

/** Gives equal values the same number. An object is looked into once, and then stands as its number. */
class Numbering {
  readonly #byText = new Map<string, number>();
  readonly #byIdentity = new Map<unknown, number>();
  #count = 0;

  of(value: unknown): number {
    if (typeof value !== "object" || value === null) return this.#ofText(`${typeof value} ${String(value)}`);
    let number = this.#byIdentity.get(value);
    if (number !== undefined) return number;
    // Set first, since a transform may give a value that holds itself.
    this.#byIdentity.set(value, (number = this.#count++));
    const text = this.#contents(value);
    if (text !== undefined) this.#byIdentity.set(value, (number = this.#ofText(text)));
    return number;
  }

  /** Undefined for a file, or an instance of some class, which equals only itself. */
  #contents(value: object): string | undefined {
    if (Array.isArray(value)) return `[${value.map((item) => this.of(item)).join()}`;
    if (value instanceof Date) return `date ${value.getTime()}`;
    if (value instanceof Uint8Array) return `bytes ${value.join()}`;
    if (![Object.prototype, null].includes(Object.getPrototypeOf(value) as object | null)) return undefined;
    const entries = Object.entries(value).filter(([, part]) => part !== undefined);
    const pairs = entries.map(([key, part]) => `${this.of(key)}:${this.of(part)}`);
    return `{${pairs.sort().join()}`;
  }

  #ofText(text: string): number {
    if (text.length > longestKey) {
      const pieces = Array.from({ length: Math.ceil(text.length / longestKey) }, (_, index) =>
        this.#ofText(text.slice(index * longestKey, (index + 1) * longestKey)),
      );
      return this.#ofText(`long ${pieces.join()}`);
    }
    const known = this.#byText.get(text);
    if (known !== undefined) return known;
    this.#byText.set(text, this.#count);
    return this.#count++;
  }
}

const numberings = /* @__PURE__ */ new WeakMap<object, Numbering>();

/** The end of an issue's text, which names two equal items, or "" where all differ. */
export function repeatedItem(check: object, items: readonly unknown[]): string {
  if (items.length < 2) return "";
  const numbering = numberings.get(check) ?? new Numbering();
  numberings.set(check, numbering);
  const places = new Map<number, number>();
  for (const [index, item] of items.entries()) {
    const number = numbering.of(item);
    const first = places.get(number);
    if (first !== undefined) return `, but [${index}] equals [${first}]`;
    places.set(number, index);
  }
  return "";
}
