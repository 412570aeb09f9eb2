import { freeName, isVariableName, upperFirst } from "../print/identifiers.js";

export function words(text: string): string[] {
  return (
    text
      .normalize("NFKD")
      .replace(/\p{M}|['’]/gu, "")
      .match(/[A-Z]{2,}s(?![a-z])|[A-Z]+\d*(?![a-z])|[A-Z]?[a-z]+\d*|\d+/g) ?? []
  );
}

/** `fallback` stands in for text with no letters, and goes before a leading digit. */
export function pascalCase(text: string, fallback: string): string {
  const name = words(text).map(upperFirst).join("");
  return /^[A-Z]/.test(name) ? name : upperFirst(fallback) + name;
}

export function camelCase(text: string, fallback: string): string {
  const name = words(text)
    .map((word, index) => (index === 0 ? word.toLowerCase() : upperFirst(word.toLowerCase())))
    .join("");
  return /^[a-z]/.test(name) ? name : fallback + name;
}

export function lowerWords(text: string, separator: "-" | "_"): string {
  return words(text).join(separator).toLowerCase();
}

const folded = (name: string): string => name.toLowerCase().replace(/[-_$]/g, "");

/** Names that must differ by more than letter case and punctuation, which generated names do not keep. */
export class Namespace {
  readonly #taken: Set<string>;

  constructor(reserved: Iterable<string> = []) {
    this.#taken = new Set([...reserved].map(folded));
  }

  /** Takes the first free one of `wanted`, or else a numbered one. `forms` gives all the names that one stands for. */
  take(wanted: readonly [string, ...string[]], forms = (name: string): readonly string[] => [name]): string {
    const isTaken = (name: string): boolean => forms(name).some((form) => this.#taken.has(folded(form)));
    const name = wanted.find((candidate) => !isTaken(candidate)) ?? freeName(wanted.at(-1) ?? wanted[0], isTaken);
    for (const form of forms(name)) this.#taken.add(folded(form));
    return name;
  }
}

/** The constants of a design that are not types. They start in lower case, as no type does. */
export class Constants {
  readonly #names = new Namespace(
    "allOf api apiKey basic bearer bytes byteStream error maxProperties method minProperties oauth2 regexp service uniqueItems views z".split(
      " ",
    ),
  );

  take(text: string, kind: "Error" | "Field" | "Scheme" | "Service"): string {
    const name = camelCase(text, kind.toLowerCase());
    return this.#names.take(isVariableName(name) ? [name, name + kind] : [name + kind]);
  }
}
