import { hasServerForm } from "../../model/steps.js";
import type { NamedType, NamedTypes, Type } from "../../model/types.js";
import { choices, hasInputForm, leadingTo, refersTo } from "../../model/walk.js";
import type { At } from "../diagnostics/at.js";
import { checkName, Namespace, typeName } from "../names.js";
import { compact, sortedBy } from "../plain-data.js";
import { broken } from "./reading.js";

/** The design's named types. A name is taken before its type is read, so that the type can refer to itself. */
export class TypeTable {
  readonly types = new Map<string, NamedType>();
  /** False while another audience's method is read. A public one may share its types, and must not show its name. */
  mayNamePlaces = true;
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

  /** Takes a name for a type that has none and cannot be spelled out. */
  nameAfterPlace(at: At): string {
    const stem = `${this.mayNamePlaces ? typeName(at.path.replace(/[^\w]+/g, " "), "Type") : "Unnamed"}Node`;
    let name = stem;
    for (let suffix = 2; this.#exports.has(name); suffix++) name = `${stem}${suffix}`;
    this.#exports.claim(name, "a type with no id", at);
    this.#taken.set(name, { component: name, at });
    return name;
  }

  define(name: string, type: Type): void {
    const { component = name, at } = this.#taken.get(name) ?? {};
    // A cycle with no object or array in it. The last of its types to be defined finds it.
    const isCircular = refersTo(type, name, this.types, choices);
    if (isCircular) at?.report("circular-type", { name });
    this.types.set(name, { name, component, type: isCircular ? broken : type });
  }

  /** Sorted, and with the names of their written forms. */
  finish(): NamedTypes {
    const twoFormed = leadingTo((type) => hasInputForm(type, () => false), this.types);
    const converted = leadingTo((type) => hasServerForm(type, () => false), this.types);
    const finished = sortedBy(this.types.values(), ({ name }) => name).map((named): [string, NamedType] => {
      const { name } = named;
      const at = this.#taken.get(name)?.at;
      if (!at) return [name, named];
      const inputName = twoFormed.has(name) ? `${name}Input` : undefined;
      const serverName = converted.has(name) ? `Server${name}` : undefined;
      for (const each of serverName ? [serverName, ...(inputName ? [`Server${inputName}`] : [])] : []) {
        this.#exports.claim(each, `the services' form of ${name}, which has a transform or a codec`, at);
      }
      if (inputName) this.#exports.claim(inputName, `the written form of ${name}, which has defaults or a stream`, at);
      return [name, { ...named, ...compact({ inputName, serverName }) }];
    });
    return new Map(finished);
  }
}
