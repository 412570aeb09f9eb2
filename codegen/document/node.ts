export type JsonObject = Record<string, unknown>;

/** A value of a document, and where it is written. */
export interface Node {
  /** `undefined` if the document has no value here. */
  readonly value: unknown;
  /** A JSON pointer: `#/paths/~1pets/get`, or `models/pet.yaml#/properties/id` in a file beside the document. */
  readonly place: string;
}

const added = new WeakMap<object, string>();

/**
 * Marks a value that normalising adds, so that every place exists in the file. It has its parent's place, or that of the
 * key that it stands for, and so do the items of such a list.
 */
export function unwritten<T extends object>(value: T, writtenKey?: string): T {
  added.set(value, writtenKey === undefined ? "" : `/${writtenKey}`);
  return value;
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The node under these keys. It never throws: what is absent has the value `undefined`. */
export function child(node: Node, ...keys: readonly (string | number)[]): Node {
  let { value, place } = node;
  for (const key of keys) {
    const isInAddedList = Array.isArray(value) && added.has(value);
    value =
      typeof value === "object" && value !== null && Object.hasOwn(value, key) ? (value as JsonObject)[key] : undefined;
    if (isInAddedList) continue;
    place +=
      (typeof value === "object" && value !== null ? added.get(value) : undefined) ?? `/${escapeKey(String(key))}`;
  }
  return { value, place };
}

/** An object's members; none for any other value. */
export function entries(node: Node): [string, Node][] {
  return isObject(node.value) ? Object.keys(node.value).map((key) => [key, child(node, key)]) : [];
}

/** An array's items; none for any other value. */
export function items(node: Node): Node[] {
  return Array.isArray(node.value) ? node.value.map((_, index) => child(node, index)) : [];
}

/** An object's members; an empty object for any other value. */
export function fields(node: Node): Readonly<JsonObject> {
  return isObject(node.value) ? node.value : {};
}

export function text(node: Node, key: string): string | undefined {
  const value = fields(node)[key];
  return typeof value === "string" ? value : undefined;
}

export function pointerKeys(pointer: string): string[] {
  return pointer
    .split("/")
    .slice(1)
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
}

function escapeKey(key: string): string {
  return key.replaceAll("~", "~0").replaceAll("/", "~1");
}
