import type { NamedType, NamedTypes, Type } from "../../model/types.js";
import { children, hasInputForm } from "../../model/walk.js";
import type { At } from "../diagnostics/at.js";
import { checkName, Namespace, typeName } from "../names.js";
import { cached, sortedBy } from "../plain-data.js";
import { broken } from "./reading.js";

function referencesOf(type: Type): string[] {
  return type.kind === "ref" ? [type.name] : children(type).flatMap(referencesOf);
}

/** The design's named types. A name is taken before its type is read, so that the type can refer to itself. */
export class TypeTable {
  readonly types = new Map<string, NamedType>();
  readonly #exports: Namespace;
  readonly #components = new Namespace("OpenAPI component");
  readonly #taken = new Map<string, { component: string; at: At }>();

  constructor(exports: Namespace) {
    this.#exports = exports;
  }

  /** Takes the name for a `.meta({ id })`. */
  name(given: unknown, at: At): string {
    if (!checkName(given, "a type", at)) return this.nameAfterPlace(at);
    const name = /^\p{Lu}\p{ID_Continue}*$/u.test(given) ? given : typeName(given, "Type");
    const component = given.replace(/[^\w.-]/gu, (char) =>
      char < "\x80" ? "_" : `u${(char.codePointAt(0) ?? 0).toString(16)}`,
    );
    const what = `the type "${given}"`;
    const remedy = "Give one of them another name, or use one schema in both places.";
    const isFree = this.#exports.claim(name, what, at, remedy) && this.#components.claim(component, what, at, remedy);
    if (!isFree) return this.nameAfterPlace(at);
    this.#taken.set(name, { component, at });
    return name;
  }

  /** Takes a name for a recursive type that has none. */
  nameAfterPlace(at: At): string {
    const stem = `${typeName(at.path.replace(/[^\w]+/g, " "), "Type")}Node`;
    let name = stem;
    for (let suffix = 2; this.#exports.has(name); suffix++) name = `${stem}${suffix}`;
    this.#exports.claim(name, "a recursive type with no id", at);
    this.#taken.set(name, { component: name, at });
    return name;
  }

  define(name: string, type: Type): void {
    const { component = name, at } = this.#taken.get(name) ?? {};
    const isCircular = this.#leadsTo(type, name);
    if (isCircular) at?.report("circular-type", { name });
    this.types.set(name, { name, component, type: isCircular ? broken : type });
  }

  /** Whether a type is the named one with no object or array between. The last of a cycle to be defined finds it. */
  #leadsTo(type: Type | undefined, name: string): boolean {
    if (type?.kind === "ref") return type.name === name || this.#leadsTo(this.types.get(type.name)?.type, name);
    const isOpen = type?.kind === "union" || type?.kind === "nullable";
    return isOpen && children(type).some((child) => this.#leadsTo(child, name));
  }

  /** Sorted, and with the names of their written forms. */
  finish(): NamedTypes {
    const users = new Map<string, string[]>();
    const twoFormed = new Set<string>();
    for (const { name, type } of this.types.values()) {
      for (const used of referencesOf(type)) cached(users, used, () => []).push(name);
      if (hasInputForm(type, () => false)) twoFormed.add(name);
    }
    // A set's iterator also visits what is added meanwhile.
    for (const name of twoFormed) for (const user of users.get(name) ?? []) twoFormed.add(user);
    const finished = sortedBy(this.types.values(), ({ name }) => name).map((named): [string, NamedType] => {
      const { name } = named;
      const at = this.#taken.get(name)?.at;
      if (!twoFormed.has(name) || !at) return [name, named];
      this.#exports.claim(`${name}Input`, `the written form of ${name}, which has defaults or a stream`, at);
      return [name, { ...named, inputName: `${name}Input` }];
    });
    return new Map(finished);
  }
}
