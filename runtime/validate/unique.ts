// Equal items, found in time linear in the input, however deep the arrays with this check nest.
import { isPlain, own, type Values } from "../wire/values.js";

/** Past this depth an object may be one that holds itself, as a transform can give. */
const suspectDepth = 200;

/** A smaller item is cheaper to hash again, for the array around its own, than to remember. */
const stepsWorthRemembering = 16;

const randomHash = (): number => (Math.random() * 2 ** 32) | 0;

function mix(hash: number, part: number): number {
  let bits = hash ^ part;
  bits = Math.imul(bits ^ (bits >>> 16), 0x21f0aaad);
  bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
  return bits ^ (bits >>> 15);
}

const definedKeys = (value: Values): string[] => Object.keys(value).filter((key) => value[key] !== undefined);

function isEqual(one: unknown, other: unknown): boolean {
  if (one === other || Object.is(one, other)) return true;
  if (one instanceof Date) return other instanceof Date && Object.is(one.getTime(), other.getTime());
  if ((Array.isArray(one) && Array.isArray(other)) || (one instanceof Uint8Array && other instanceof Uint8Array)) {
    return one.length === other.length && one.every((item, index) => isEqual(item, other[index]));
  }
  if (!isPlain(one) || !isPlain(other)) return false;
  const keys = definedKeys(one);
  return keys.length === definedKeys(other).length && keys.every((key) => isEqual(one[key], own(other, key)));
}

/** Gives equal values the same hash. Its seed is secret, so a caller cannot choose values that collide. */
class Hasher {
  readonly #seed = randomHash();
  readonly #known = new Map<object, number>();
  /** The values and characters hashed so far. */
  #steps = 0;

  of(value: unknown, depth: number): number {
    const start = this.#steps++;
    if (typeof value === "number" && (value | 0) === value) return mix(this.#seed, value);
    if (typeof value !== "object" || value === null) return this.#ofText(typeof value, String(value));
    const known = this.#known.get(value);
    if (known !== undefined) return known;
    if (depth > suspectDepth) this.#known.set(value, randomHash());
    const contents = this.#ofContents(value, depth + 1);
    const hash = contents ?? randomHash();
    // Remembering the items is enough: the arrays around them never look inside them again.
    const isCostlyItem = depth === 0 && this.#steps - start > stepsWorthRemembering;
    if (isCostlyItem || depth > suspectDepth || contents === undefined) this.#known.set(value, hash);
    return hash;
  }

  #ofContents(value: object, depth: number): number | undefined {
    if (Array.isArray(value) || value instanceof Uint8Array) {
      let hash = this.#ofText(Array.isArray(value) ? "[" : "bytes", "");
      for (let index = 0; index < value.length; index++) hash = mix(hash, this.of(value[index], depth));
      // Or `[x, [x]]` would mix a hash with itself, which gives 0 for every x.
      return mix(hash, this.#seed);
    }
    if (value instanceof Date) return this.#ofText("date", String(value.getTime()));
    // A file, or an instance of some class, equals only itself.
    if (!isPlain(value)) return undefined;
    // A sum, since the order of keys does not matter.
    let sum = 0;
    for (const key of Object.keys(value)) {
      const part = value[key];
      if (part !== undefined) sum = (sum + mix(this.#ofText("key", key), this.of(part, depth))) | 0;
    }
    return mix(this.#ofText("{", ""), sum);
  }

  #ofText(kind: string, text: string): number {
    this.#steps += text.length;
    let hash = mix(mix(this.#seed, kind.charCodeAt(0)), kind.length);
    for (let at = 0; at < text.length; at++) hash = mix(hash, text.charCodeAt(at));
    return hash;
  }
}

const hashers = /* @__PURE__ */ new WeakMap<object, Hasher>();

/** The end of an issue's text, which names two equal items, or "" where all differ. */
export function repeatedItem(check: object, items: readonly unknown[]): string {
  if (items.length < 2) return "";
  let hasher = hashers.get(check);
  if (!hasher) hashers.set(check, (hasher = new Hasher()));
  // A table of its own, since a `Map` takes several times as long to make and to fill. It is at most half full.
  const mask = -1 >>> (Math.clz32(items.length - 1) - 1);
  const places = new Array<number | undefined>(mask + 1);
  const hashes = new Array<number>(items.length);
  for (let index = 0; index < items.length; index++) {
    const hash = (hashes[index] = hasher.of(items[index], 0));
    let slot = hash & mask;
    for (let first = places[slot]; first !== undefined; first = places[(slot = (slot + 1) & mask)]) {
      if (hashes[first] === hash && isEqual(items[first], items[index])) return `, but [${index}] equals [${first}]`;
    }
    places[slot] = index;
  }
  return "";
}
