import { kebabCase } from "../../runtime/spelling.js";
import { remembered } from "../model/remembered.js";
import type { At } from "./diagnostics/at.js";

export const pascalCase = remembered((name) => {
  const words = name.split(/(?:[^\p{ID_Continue}]|_)+/u);
  return words.map((word) => word.replace(/^./u, (first) => first.toUpperCase())).join("");
});

/** An identifier in PascalCase. `prefix` goes before one that would start with a digit. */
export function typeName(name: string, prefix: string): string {
  const pascal = pascalCase(name);
  return /^\p{ID_Start}/u.test(pascal) ? pascal : prefix + pascal;
}

/** The name of a command or a folder. It is normalized, since file systems differ on composed letters. */
export function slugOf(name: string): string {
  return kebabCase(name.normalize("NFC"));
}

/** Whether code, commands and files can be named after it. Reports it if not. */
export function checkName(name: unknown, what: string, at: At): name is string {
  const isUsable = typeof name === "string" && /[\p{L}\p{Nd}]/u.test(name) && !/\p{Cc}/u.test(name);
  if (!isUsable) at.report("invalid-name", { what, name, rule: "at least one letter or digit, on one line" });
  else if (name === "__proto__") at.report("reserved-name", { what, name });
  return isUsable;
}

interface Owner {
  /** `the type "Bottle"` */
  readonly what: string;
  readonly at?: At;
}

/** Names of one kind, of which each has one owner. */
export class Namespace {
  readonly #owners = new Map<string, Owner>();
  readonly #kind: string;

  constructor(kind: string, reserved: readonly string[] = []) {
    this.#kind = kind;
    for (const name of reserved) this.#owners.set(name, { what: "goats itself" });
  }

  has(name: string): boolean {
    return this.#owners.has(name);
  }

  /** False, with a report, where the name is taken. */
  claim(name: string, what: string, at: At, remedy = "Rename one of them."): boolean {
    const owner = this.#owners.get(name);
    if (owner) at.report("name-clash", { kind: this.#kind, name, what, other: owner.what, remedy }, owner.at);
    else this.#owners.set(name, { what, at });
    return !owner;
  }
}
