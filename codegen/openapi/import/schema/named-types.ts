import { isVariableName } from "../../../print/identifiers.js";
import type { OpenApiDocument } from "../../document/document.js";
import { child, entries, fields, pointerKeys, text, type Node } from "../../document/node.js";
import type { Reading, Source } from "../source.js";
import { pascalCase, type Namespace } from "../names.js";
import { Notes } from "../notes.js";
import { readSchema } from "./read-schema.js";
import { lazy, type NamedType, type Type } from "./type.js";
import type { Direction } from "./usage.js";

/** The schemas that have a name: the components, and whatever else a reference points at. */
export class NamedTypes {
  readonly #names: Namespace;
  readonly #chosen = new Map<unknown, string>();
  readonly #forms = new Map<unknown, Map<Direction | undefined, NamedType>>();

  /** Components choose their names first. */
  constructor(document: OpenApiDocument, names: Namespace) {
    this.#names = names;
    for (const component of components(document)) this.#nameOf(component);
  }

  /** The type of the schema that a reference points at. Nothing is read until its `type` is called. */
  get(target: Node, from: Reading): NamedType {
    const { source } = from;
    const original = text(target, "x-goats-input-of");
    const node = (original === undefined ? undefined : source.document.lookUp(original, target)) ?? target;
    const form = source.usage.hasTwoForms(node) ? (from.direction ?? "response") : undefined;
    const forms = this.#forms.get(identity(node)) ?? new Map<Direction | undefined, NamedType>();
    this.#forms.set(identity(node), forms);
    const named = forms.get(form) ?? this.#declare(node, form, source);
    forms.set(form, named);
    from.notes.use(named.notes);
    return named;
  }

  /** The types of the document's components, used or not. */
  components(from: Reading): NamedType[] {
    return components(from.source.document).map((component) => this.get(component, from));
  }

  #declare(node: Node, form: Direction | undefined, source: Source): NamedType {
    const own = this.#nameOf(node);
    const name = form === "request" ? this.#take(`${own}Request`) : own;
    const key = keyOf(node);
    const notes = new Notes();
    const direction = form ?? source.usage.directionOf(node);
    const type = lazy<Type | undefined>(() => readSchema(node, { source, notes, direction }, "named"), undefined);
    source.later.push(type);
const sibling = form === "request" ? this.get(node, { source, notes: new Notes(), direction: "response" }) : undefined;
return { name, id: source.isOwn ? key : name, key, notes, sibling, type };
  }

  #nameOf(node: Node): string {
    const key = keyOf(node);
    const isName = /^[A-Z][A-Za-z\d]*$/.test(key) && isVariableName(key);
    const name = this.#chosen.get(identity(node)) ?? this.#take(isName ? key : pascalCase(key, "type"));
    this.#chosen.set(identity(node), name);
    return name;
  }

  // Whether the type will have a written form is not known yet.
  #take(name: string): string {
    return this.#names.take([name, `${name}Type`], (taken) => [taken, `${taken}Input`]);
  }
}

function components(document: OpenApiDocument): Node[] {
  return entries(child(document.root, "components", "schemas"))
    .map(([, node]) => node)
    .filter((node) => fields(node)["x-goats-type"] !== "error" && text(node, "x-goats-input-of") === undefined);
}

// The schemas `true` and `false` are no objects.
function identity({ value, place }: Node): unknown {
  return typeof value === "object" ? value : place;
}

/** The last key of the place that says something, or else the name of its file. */
function keyOf({ place }: Node): string {
  const [file = "", pointer = ""] = place.split(/#(.*)/s);
  const path = pointerKeys(pointer);
  if (path.at(-2) === "schemas") return path.at(-1) ?? "";
  const telling = path.findLast((key) => !/^(schema|items|content|properties|(all|any|one)Of|\d+|.+\/.+)$/.test(key));
  return telling ?? file.replace(/^.*\/|\.\w+$/g, "");
}
