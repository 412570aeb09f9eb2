import type { ISpecificationExtension } from "openapi3-ts/oas31";
import type { Docs } from "../../model/types.js";

/** An object of the document, without its members that are undefined. */
export function defined<T extends object>(members: { [Key in keyof T]: T[Key] | undefined }): T {
  const result: Partial<T> = {};
  for (const key in members) {
    const value = members[key];
    if (value !== undefined) result[key] = value;
  }
  return result as T;
}

export function unlessEmpty<T extends object>(collection: T): T | undefined {
  return Object.keys(collection).length > 0 ? collection : undefined;
}

export function distinct<T>(items: readonly T[]): T[] {
  return items.length < 2 ? [...items] : [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}

interface Described extends ISpecificationExtension {
  description?: string;
  deprecated?: boolean;
}

/** The docs that operations, parameters and schemas all have. */
export function described({ description, deprecated }: Docs = {}): Described {
  return defined<Described>({
    description,
    deprecated: deprecated === undefined ? undefined : true,
    "x-goats-deprecated": deprecated === true ? undefined : deprecated,
  });
}

/** A name as OpenAPI allows it under `components`. */
export function componentKey(name: string): string {
  return name.replace(/[^\w.-]/gu, (character) => `_${character.codePointAt(0)?.toString(16) ?? ""}`);
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, [Item, ...Item[]]> {
  const groups = new Map<Key, [Item, ...Item[]]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}
