import { isVariableName } from "../../print/identifiers.js";
import type { OpenApiDocument } from "../../document/document.js";
import { child, entries, fields, pointerKeys, text, type Node } from "../../document/node.js";
import type { NamedTypes, Reading, Source } from "../source.js";
import { pascalCase, type Namespace } from "../names.js";
import { Notes } from "../notes.js";
import { readSchema } from "./read-schema.js";
import { inside, isNothing, lazy, onlyNull, unknown, withDocs, type NamedType, type Type } from "./type.js";
import { unionOf } from "./unions.js";
import type { Direction } from "./usage.js";

/** Which of a schema's types this is, where it has several. `wide` is that of a request's JSON. */
type Form = Direction | "wide" | undefined;

export class TypeRegistry implements NamedTypes {
  readonly #names: Namespace;
  readonly #chosen = new Map<unknown, string>();
  readonly #forms = new Map<unknown, Map<Form, NamedType>>();
  readonly #others = new Map<string, NamedType>();

  /** Components choose their names first. */
  constructor(document: OpenApiDocument, names: Namespace) {
    this.#names = names;
    for (const component of components(document)) this.#nameOf(component);
  }

  get(target: Node, from: Reading): NamedType {
    const { source } = from;
    const original = text(target, "x-goats-input-of");
    const node = (original === undefined ? undefined : source.document.lookUp(original, target)) ?? target;
    const plain = source.usage.hasTwoForms(node) ? (from.direction ?? "response") : undefined;
    const form = from.isWide && source.usage.hasWideForm(node) ? "wide" : plain;
    const forms = this.#forms.get(identity(node)) ?? new Map<Form, NamedType>();
    this.#forms.set(identity(node), forms);
    const named = forms.get(form) ?? this.#declare(node, form, source);
    forms.set(form, named);
    from.notes.use(named.notes);
    return named;
  }

  components(from: Reading): NamedType[] {
    const all = components(from.source.document);
    for (const component of all.filter((node) => !this.#forms.has(identity(node))))
      from.notes.add(
        "documentation",
        component,
        "No operation uses this type. It is in the design, but not in its document.",
      );
    return all.map((component) => this.get(component, from));
  }

  name(type: Type, { place }: Node, notes: Notes): NamedType {
    const key = keyOf(place);
    const owner = keyOf(place.slice(0, place.lastIndexOf("/")));
    const name = this.#take(pascalCase(`${owner} ${key}`, "type"));
    return { name, id: name, key, notes, sibling: undefined, type: () => type };
  }

  allBut(jsonType: string, others: Type): NamedType {
    const known = this.#others.get(jsonType);
    if (known) return known;
    const key = `${/^[ao]/.test(jsonType) ? "an" : "a"} ${jsonType}`;
    const name = this.#take(pascalCase(`not ${key}`, "type"));
    const type = withDocs(others, {
      description: `What a schema of ${key} also takes where it does not say its type.`,
    });
    const named = { name, id: name, key, notes: new Notes(), sibling: undefined, type: () => type };
    this.#others.set(jsonType, named);
    return named;
  }

  #declare(node: Node, form: Form, source: Source): NamedType {
    const own = this.#nameOf(node);
    const isWide = form === "wide";
    const name = isWide || form === "request" ? this.#take(own + (isWide ? "Json" : "Request")) : own;
    const key = keyOf(node.place);
    const notes = new Notes();
    const direction = isWide ? "request" : (form ?? source.usage.directionOf(node));
    const read = (): Type =>
      withoutCircle(readSchema(node, { source, notes, direction, isWide }, "named"), named, node);
    const type = lazy<Type | undefined>(read, undefined);
    source.later.push(type);
    const other = isWide ? "request" : form === "request" ? "response" : undefined;
    const sibling = other && this.get(node, { source, notes: new Notes(), direction: other });
    const named: NamedType = { name, id: source.isOwn ? key : name, key, notes, sibling, type };
    return named;
  }

  #nameOf(node: Node): string {
    const key = keyOf(node.place);
    const isName = /^[A-Z][A-Za-z\d]*$/.test(key) && isVariableName(key);
    const name = this.#chosen.get(identity(node)) ?? this.#take(isName ? key : pascalCase(key, "type"));
    this.#chosen.set(identity(node), name);
    return name;
  }

  // Reserve `<name>Input` too: we don't know yet whether the type will need it.
  #take(name: string): string {
    return this.#names.take([name, `${name}Type`], (taken) => [taken, `${taken}Input`]);
  }
}

/** A type may recurse through a field or an item, but cannot be its own alias or union member. */
function withoutCircle(type: Type, self: NamedType, node: Node): Type {
  const choices = (of: Type): readonly Type[] => (of.kind === "union" || of.kind === "nullable" ? inside(of) : []);
  const leadsBack = (start: Type): boolean => {
    const reached = new Set([start]);
    for (const each of reached) {
      if (each.kind === "ref" && each.named === self) return true;
      for (const next of each.kind === "ref" ? [each.named.type() ?? unknown] : choices(each)) reached.add(next);
    }
    return false;
  };
  if (!leadsBack(type)) return type;
  self.notes.add("contract", node, "This schema is a part of itself, and that part is left out.");
  const without = (of: Type): Type => {
    if (!leadsBack(of)) return of;
    return unionOf([...choices(of).map(without), ...(of.kind === "nullable" ? [onlyNull] : [])]);
  };
  const kept = without(type);
  return withDocs(isNothing(kept) ? unknown : kept, type.docs);
}

function components(document: OpenApiDocument): Node[] {
  return entries(child(document.root, "components", "schemas"))
    .map(([, node]) => node)
    .filter((node) => fields(node)["x-goats-type"] !== "error" && text(node, "x-goats-input-of") === undefined);
}

// The schemas `true` and `false` have no object identity, so use their place.
function identity({ value, place }: Node): unknown {
  return typeof value === "object" ? value : place;
}

/** The last meaningful key of the pointer, or else the name of its file. */
function keyOf(place: string): string {
  const [file = "", pointer = ""] = place.split(/#(.*)/s);
  const path = pointerKeys(pointer);
  // The union of a parent's subtypes has the place of its discriminator.
  if (path.at(-1) === "discriminator" && !/^(schemas|properties)$/.test(path.at(-2) ?? ""))
    return `any ${keyOf(place.slice(0, place.lastIndexOf("/")))}`;
  if (path.at(-2) === "schemas") return path.at(-1) ?? "";
  const telling = path.findLast((key) => !/^(schema|items|content|properties|(all|any|one)Of|\d+|.+\/.+)$/.test(key));
  return telling ?? file.replace(/^.*\/|\.\w+$/g, "");
}
