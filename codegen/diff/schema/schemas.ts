import type { OpenApiDocument } from "../../document/document.js";
import { child, entries, fields, isObject, items, text, type Node } from "../../document/node.js";
import { Alternatives } from "./alternatives.js";
import { boundsOf } from "./bounds.js";
import { rulesOf, type Rule } from "./rules.js";
import { simplify, variantsOf, type Variant } from "./variants.js";

/** A normalized schema. Equal references give the same object, so comparing recursive types terminates. */
export interface Schema {
  readonly id: number;
  readonly variants: readonly Variant[];
  readonly default: unknown;
  readonly readOnly: boolean;
  readonly writeOnly: boolean;
  /** OpenAPI's XML Object. What a use says wins over what its reference does. */
  readonly xml: Readonly<Record<string, unknown>>;
  readonly place: string;
}

export interface Field {
  readonly schema: Schema;
  readonly required: boolean;
  readonly place: string;
}

const anyText = { type: "string" };

/** Reads the schemas of one document, each once. */
export class Schemas {
  readonly #document: OpenApiDocument;
  readonly #formatPatterns: boolean;
  readonly #alternatives: Alternatives;
  readonly #ids = new Map<unknown, number>();
  readonly #schemas = new Map<string, Schema>();
  readonly #fields = new Map<Variant, ReadonlyMap<string, Field>>();

  constructor(document: OpenApiDocument, formatPatterns: boolean) {
    this.#document = document;
    this.#formatPatterns = formatPatterns;
    this.#alternatives = new Alternatives(document);
  }

  /** The schema that all the nodes make together. With none it allows anything, and has the place of `holder`. */
  all(nodes: readonly Node[], holder: { readonly place: string }): Schema {
    const written = nodes.filter(({ value }) => value !== undefined).map((node) => this.#skipReference(node));
    return this.#read([written], written.at(-1)?.place ?? holder.place);
  }

  /** The union of the nodes. */
  any(nodes: readonly Node[], holder: Node): Schema {
    return this.#read(
      nodes.map((node) => [node]),
      holder.place,
    );
  }

  /** The schema under a key of an OpenAPI object. */
  at(holder: Node, key: string): Schema {
    return this.all([child(holder, key)], holder);
  }

  rules(variant: Variant): Rule[] {
    return rulesOf(
      variant,
      this.#formatPatterns,
      (part) => text(part, "$ref") !== undefined && !this.#document.target(part),
    );
  }

  fields(variant: Variant): ReadonlyMap<string, Field> {
    const known = this.#fields.get(variant);
    if (known) return known;
    const tags = new Map(variant.tags);
    const required = new Set([
      ...variant.parts.flatMap((part) => items(child(part, "required")).map(({ value }) => String(value))),
      ...tags.keys(),
    ]);
    const written = new Map<string, Node[]>();
    for (const [name, node] of variant.parts.flatMap((part) => entries(child(part, "properties"))))
      written.set(name, [...(written.get(name) ?? []), node]);
    const read = new Map<string, Field>();
    for (const name of new Set([...written.keys(), ...required, ...(this.#listedKeys(variant) ?? [])])) {
      const nodes = written.get(name) ?? under(variant, "additionalProperties").filter(({ value }) => isObject(value));
      const tag = tags.get(name);
      let schema = this.all(nodes, variant);
      const tagged = tag && this.all([tag, ...nodes], variant);
      // Authors give a member a constant of their own and forget the mapping, which leaves no value that fits both.
      if (tagged && (tagged.variants.length > 0 || !schema.variants.every(({ values }) => values))) schema = tagged;
      read.set(name, { schema, required: required.has(name), place: (nodes.at(-1) ?? variant).place });
    }
    this.#fields.set(variant, read);
    return read;
  }

  /** The values of an object's other fields. It has no variants where there may be none. */
  otherFields(variant: Variant): Schema {
    if (this.#listedKeys(variant)) return this.all([{ value: false, place: variant.place }], variant);
    return this.all(under(variant, "additionalProperties", "unevaluatedProperties"), variant);
  }

  keys(variant: Variant): Schema {
    return this.all([{ value: anyText, place: variant.place }, ...under(variant, "propertyNames")], variant);
  }

  /** How many items of an array have a schema of their own. */
  tupleLength(variant: Variant): number {
    return Math.max(0, ...under(variant, "prefixItems").map((list) => items(list).length));
  }

  item(variant: Variant, index: number): Schema {
    const nodes = variant.parts.map((part) => items(child(part, "prefixItems"))[index] ?? child(part, "items"));
    return this.all(
      nodes.some(({ value }) => value !== undefined) ? nodes : under(variant, "unevaluatedItems"),
      variant,
    );
  }

  /** All the keys that an object may have, where `propertyNames` lists them. */
  #listedKeys(variant: Variant): string[] | undefined {
    if (!variant.parts.some((part) => "propertyNames" in fields(part))) return undefined;
    const { variants } = this.keys(variant);
    if (!variants.every(({ values }) => values)) return undefined;
    return variants.flatMap(({ values = [] }) => [...values].map((key) => JSON.parse(key) as string));
  }

  #skipReference(node: Node): Node {
    return Object.keys(fields(node)).length === 1 ? (this.#document.target(node) ?? node) : node;
  }

  #read(choices: readonly (readonly Node[])[], place: string): Schema {
    const key = `${choices.map((nodes) => nodes.map(({ value }) => this.#idOf(value)).join("&")).join("|")} ${place}`;
    const known = this.#schemas.get(key);
    if (known) return known;
    const alternatives = choices.flatMap((nodes) => this.#alternatives.of(nodes));
    const parts = alternatives.flatMap((alternative) => alternative.parts.map(fields));
    const variants = alternatives.flatMap((alternative) => variantsOf(alternative, place));
    // A goats server reads and sends a field whatever its mark says.
    const heedsMarks = !("x-goats-api" in fields(this.#document.root));
    const schema = {
      id: this.#schemas.size,
      variants: simplify(variants, (variant) => boundsOf(variant).size === 0 && this.rules(variant).length === 0),
      default: parts.find((part) => "default" in part)?.default,
      readOnly: heedsMarks && parts.some((part) => part.readOnly === true),
      writeOnly: heedsMarks && parts.some((part) => part.writeOnly === true),
      xml: Object.fromEntries(parts.flatMap(({ xml }) => (isObject(xml) ? Object.entries(xml) : [])).reverse()),
      place,
    };
    this.#schemas.set(key, schema);
    return schema;
  }

  #idOf(value: unknown): number {
    const id = this.#ids.get(value) ?? this.#ids.size;
    this.#ids.set(value, id);
    return id;
  }
}

function under({ parts }: Variant, ...keys: readonly string[]): Node[] {
  return parts.flatMap((part) => keys.map((key) => child(part, key)));
}
