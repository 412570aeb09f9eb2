import { isDeclaration, isPlainObject, type AnyDeclaration } from "../declaration.js";
import type { At } from "../diagnostics/at.js";

/** What an option may be. `goats gen` does not type-check, so every option passes one. */
export interface Rule<T> {
  /** Completes "Write …". */
  readonly expected: string;
  readonly choices?: readonly string[];
  fits(value: unknown): boolean;
  /** A value that fits, without the parts of it that do not. */
  read(value: unknown, at: At): T;
}

export type Read<R> = R extends Rule<infer T> ? T : never;

/** The value, or undefined after a report. */
export function apply<T>(rule: Rule<T>, value: unknown, at: At): T | undefined {
  if (rule.fits(value)) return rule.read(value, at);
  at.report("invalid-option", { value, expected: rule.expected, choices: rule.choices ?? [] });
  return undefined;
}

export function when<T>(expected: string, fits: (value: unknown) => boolean): Rule<T> {
  return { expected, fits, read: (value) => value as T };
}

export const text = when<string>("a string", (value) => typeof value === "string");
export const flag = when<boolean>("true or false", (value) => typeof value === "boolean");

export function matching(pattern: RegExp, expected: string): Rule<string> {
  return when(expected, (value) => typeof value === "string" && pattern.test(value));
}

export function integer(least: number, most: number, expected: string): Rule<number> {
  return when(expected, (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most);
}

export function oneOf<const T extends string | number | boolean>(...values: T[]): Rule<T> {
  const expected = values.map((value) => JSON.stringify(value)).join(" or ");
  return { ...when(expected, (value) => values.includes(value as T)), choices: values.map(String) };
}

export function declared(expected: string, ...kinds: string[]): Rule<AnyDeclaration> {
  return when(expected, (value) => isDeclaration(value) && kinds.includes(value.kind));
}

export function either<A, B>(first: Rule<A>, second: Rule<B>, expected?: string): Rule<A | B> {
  return {
    expected: expected ?? `${first.expected}, or ${second.expected}`,
    choices: [...(first.choices ?? []), ...(second.choices ?? [])],
    fits: (value) => first.fits(value) || second.fits(value),
    read: (value, at) => (first.fits(value) ? first.read(value, at) : second.read(value, at)),
  };
}

export function list<T>(item: Rule<T>, least = 0): Rule<T[]> {
  return {
    expected: `a list, with ${least > 0 ? "at least one item and " : ""}each item ${item.expected}`,
    fits: (value) => Array.isArray(value) && value.length >= least,
    read: (value, at) =>
      Array.from(value as unknown[], (each, index) => apply(item, each, at.child(index))).filter(
        (each) => each !== undefined,
      ),
  };
}

export function oneOrMore<T>(item: Rule<T>): Rule<T[]> {
  const rule = either(list(item, 1), item, `${item.expected}, or a list of them`);
  return { ...rule, read: (value, at) => [rule.read(value, at)].flat() as T[] };
}

/** An object with keys of the design's choice. */
export function entries<T>(item: Rule<T>): Rule<Map<string, T>> {
  return {
    expected: `an object, with each value ${item.expected}`,
    fits: isPlainObject,
    read(value, at) {
      const result = new Map<string, T>();
      for (const [key, each] of Object.entries(value as object)) {
        const read = apply(item, each, at.child(key));
        if (read !== undefined) result.set(key, read);
      }
      return result;
    },
  };
}

type Rules = Readonly<Record<string, Rule<unknown>>>;

/** An object of known options. The key `x-*` stands for all keys that start with `x-`. */
export function options<R extends Rules>(
  rules: R,
  ...required: (keyof R & string)[]
): Rule<{ [K in keyof R]?: Read<R[K]> }> {
  const known = Object.keys(rules);
  return {
    expected: `an object of options (${(required.length > 0 ? required : known).join(", ")})`,
    fits: isPlainObject,
    read(value, at) {
      const given = value as Record<string, unknown>;
      const result: Record<string, unknown> = {};
      for (const [name, each] of Object.entries(given)) {
        const key = name.startsWith("x-") ? "x-*" : name;
        const rule = Object.hasOwn(rules, key) ? rules[key] : undefined;
        if (!rule) at.report("unknown-option", { name, known });
        const read = rule && each !== undefined ? apply(rule, each, at.child(name)) : undefined;
        if (read !== undefined) result[name] = read;
      }
      for (const name of required) {
        if (given[name] === undefined) at.report("missing-option", { name, expected: rules[name]?.expected ?? "" });
      }
      return result as { [K in keyof R]?: Read<R[K]> };
    },
  };
}
