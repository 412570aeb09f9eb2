// Names in a .proto file are ASCII, and spelled as `buf lint` wants them.
import { kebabCase } from "../../../../runtime/spelling.js";
import { remembered } from "../../../model/remembered.js";

/** Drops accents, and spells a letter of another script by its code point, so that two names stay two. */
const ascii = remembered((name) =>
  name
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/(?![A-Za-z\d])[\p{L}\p{N}]/gu, (letter) => ` u${(letter.codePointAt(0) ?? 0).toString(16)} `)
    .replace(/[^A-Za-z\d]+/g, " "),
);
const snakeWords = remembered((name) => kebabCase(ascii(name)).replaceAll("-", "_"));
const pascalWords = remembered((name) =>
  ascii(name).replace(/(?:^ ?| )(.?)/g, (_, first: string) => first.toUpperCase()),
);

/** `fallback` stands for a name with no letter or digit, and before one that starts with a digit. */
export function snakeCase(name: string, fallback: string): string {
  const words = snakeWords(name);
  return /^[a-z]/.test(words) ? words : [fallback, words].filter(Boolean).join("_");
}

export function pascalCase(name: string, fallback: string): string {
  const words = pascalWords(name);
  return /^[A-Z]/.test(words) ? words : fallback + words;
}

/** What starts each value of an enum. buf breaks words before a capital that stands next to a small letter. */
export function enumPrefix(name: string): string {
  return name.replace(/(?<=[a-z])(?=[A-Z])|(?<=.)(?=[A-Z][a-z])/g, "_").toUpperCase();
}

/** Compilers refuse names that differ only in case or underscores, since JSON and other languages lose those. */
const folded = remembered((name) => name.replaceAll("_", "").toLowerCase());

/** The names in one scope. */
export class Names {
  readonly #taken: Set<string>;

  constructor(taken: Iterable<string> = []) {
    this.#taken = new Set(Array.from(taken, folded));
  }

  /** Takes the name, or the first free one with a number after it. */
  take(wanted: string, separator = ""): string {
    let name = wanted;
    for (let suffix = 2; this.#taken.has(folded(name)); suffix++) name = `${wanted}${separator}${suffix}`;
    this.#taken.add(folded(name));
    return name;
  }
}
