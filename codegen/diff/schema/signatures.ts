import { entries, items, type Node } from "../../document/node.js";
import { canonical } from "../change.js";
import { boundsOf } from "./bounds.js";
import type { Rule } from "./rules.js";
import type { Schema, Schemas } from "./schemas.js";
import type { Variant } from "./variants.js";

const fullDepth = 6;

/** Numbers schemas by structure, to a fixed depth. Documents that share `table` number equal schemas alike. */
export class Signatures {
  readonly #schemas: Schemas;
  readonly #table: Map<string, number>;
  readonly #known = new Map<Variant, number[]>();

  constructor(schemas: Schemas, table: Map<string, number>) {
    this.#schemas = schemas;
    this.#table = table;
  }

  variant(variant: Variant, depth: number = fullDepth): number {
    const known = this.#known.get(variant) ?? [];
    this.#known.set(variant, known);
    return (known[depth] ??= this.#number([
      variant.type,
      [...(variant.values ?? [])].sort(),
      [...boundsOf(variant)].map(([name, { shown }]) => name + shown).sort(),
      this.#schemas
        .rules(variant)
        .map((rule) => this.rule(rule, depth))
        .sort(),
      depth > 0 ? this.#inside(variant, depth - 1) : [],
    ]));
  }

  rule({ keyword, value, schemas }: Rule, depth: number = fullDepth): number {
    if (!schemas || depth === 0) return this.#number([keyword, canonical(value)]);
    const read = (node: Node): number => this.#schema(this.#schemas.all([node], node), depth - 1);
    if (Array.isArray(schemas.value)) return this.#number([keyword, items(schemas).map(read).sort()]);
    const isMap = keyword === "patternProperties" || keyword === "dependentSchemas";
    return this.#number([
      keyword,
      isMap
        ? entries(schemas)
            .map(([key, node]) => `${key} ${read(node)}`)
            .sort()
        : read(schemas),
    ]);
  }

  #inside(variant: Variant, depth: number): unknown[] {
    const schemas = this.#schemas;
    if (variant.type === "array") {
      return Array.from({ length: schemas.tupleLength(variant) + 1 }, (_, index) =>
        this.#schema(schemas.item(variant, index), depth),
      );
    }
    if (variant.type !== "object") return [];
    const fields = [...schemas.fields(variant)].map(
      ([name, { required, schema }]) => `${name}${required ? ":" : "?"}${this.#schema(schema, depth)}`,
    );
    return [
      fields.sort(),
      this.#schema(schemas.otherFields(variant), depth),
      this.#schema(schemas.keys(variant), depth),
    ];
  }

  #schema({ variants }: Schema, depth: number): number {
    return this.#number([...new Set(variants.map((variant) => this.variant(variant, depth)))].sort());
  }

  #number(description: readonly unknown[]): number {
    const key = JSON.stringify(description);
    const number = this.#table.get(key) ?? this.#table.size;
    this.#table.set(key, number);
    return number;
  }
}
