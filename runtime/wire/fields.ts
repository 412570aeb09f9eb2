// The fields of a type with many optional ones. Asking an object for a key that it lacks takes V8 100 ns where
// objects differ in their keys, so the work must follow the keys that were given, and not those that may be.
import { isNearIndex } from "../costs.js";
import { noKeysHash, roomForList, withKey } from "./hidden-classes.js";
import { isPlain, keepSparseFor, type Values } from "./values.js";

/** How generated code lists them. `run` reads or encodes a field's value. */
export type FieldRow<Run> = readonly [name: string, run: Run, presence?: "optional"];

interface Named {
  readonly name: string;
  readonly isOptional: boolean;
  /** A default, for which an absent field is picked too. */
  readonly fallback?: unknown;
}

/** In their order, the fields that an object may have or must, and an empty object for what they become. */
type Picker<Field> = (value: Values) => { readonly picked: readonly Field[]; readonly room: Values };

interface Host {
  readonly process?: { getBuiltinModule?(name: "node:util"): { types: { isProxy: (value: unknown) => boolean } } };
}

let isProxy: ((value: unknown) => boolean) | undefined;

/** An instance of a class may have its fields as getters, and a proxy may answer for keys that it does not list. */
export function listsItsFields(value: unknown): value is Values {
  isProxy ??= (globalThis as Host).process?.getBuiltinModule?.("node:util").types.isProxy ?? ((): boolean => false);
  return isPlain(value) && !isProxy(value);
}

/** Objects with so many keys that each member of a union must not list them again. */
const crowded = /* @__PURE__ */ new WeakSet<Values>();

/** `isInput`: a parser made the value, so each key is enumerable. Those are quicker to list. */
function namesOf(value: Values, fieldCount: number, isInput = false): string[] {
  const names = isInput ? Object.keys(value) : Object.getOwnPropertyNames(value);
  if (names.length > fieldCount + 100) crowded.add(value);
  return names;
}

export function fieldPicker<Field extends Named>(fields: readonly Field[], isInput = false): Picker<Field> {
  const mayLack = ({ isOptional, fallback }: Field): boolean => isOptional && fallback === undefined;
  const optional = new Map(fields.flatMap((field, place) => (mayLack(field) ? [[field.name, place]] : [])));
  const always = fields.flatMap((field, place) => (mayLack(field) ? [] : place));
  const hashes = fields.map(({ name }) => withKey(noKeysHash, name));
  const isSparse = fields.some(({ name }) => isNearIndex(name));
  return (value) => {
    if (!listsItsFields(value) || crowded.has(value))
      return { picked: fields, room: roomForList(noKeysHash, isSparse) };
    const places = always.slice();
    let list = noKeysHash;
    for (const name of namesOf(value, fields.length, isInput)) {
      const place = optional.get(name);
      if (place === undefined || value[name] === undefined) continue;
      list ^= hashes[place] as number;
      let at = places.length;
      for (; at > 0 && (places[at - 1] as number) > place; at--) places[at] = places[at - 1] as number;
      places[at] = place;
    }
    return { picked: places.map((place) => fields[place] as Field), room: roomForList(list, isSparse) };
  };
}

/**
 * For code that asks for each of so many fields. An object that lacks most of them is copied to one with no prototype,
 * since all of those share one hidden class.
 */
export function bare(value: Values, fieldCount: number): Values {
  if (!listsItsFields(value) || crowded.has(value)) return value;
  const names = namesOf(value, fieldCount);
  if (names.length * 2 > fieldCount) return value;
  const copy = Object.create(null) as Values;
  keepSparseFor(copy, names);
  for (const name of names) copy[name] = value[name];
  return copy;
}

/** The rows are made on first use, when all the functions that they name exist. */
export function rowPicker<Run>(
  rows: () => readonly FieldRow<Run>[],
  isInput = false,
): Picker<Named & { readonly run: Run }> {
  let pick: Picker<Named & { readonly run: Run }> | undefined;
  return (value) =>
    (pick ??= fieldPicker(
      rows().map(([name, run, presence]) => ({ name, run, isOptional: !!presence })),
      isInput,
    ))(value);
}
