import { DocumentError, limits } from "../../document/errors.js";
import type { OpenApiDocument } from "../../document/document.js";
import { child, entries, fields, isObject, items, pointerKeys, text, type Node } from "../../document/node.js";

/** One way to fit a schema, with every `$ref`, `allOf`, `anyOf` and `oneOf` multiplied out. */
export interface Alternative {
  /** The schema objects whose own keywords all hold, outermost first. */
  readonly parts: readonly Node[];
  /** What discriminators say of its fields, each as a schema. */
  readonly tags: readonly (readonly [field: string, schema: Node])[];
  /** Unions that are left whole, because multiplying them out would give too many alternatives. */
  readonly unions: readonly Node[];
  /** The component that it comes from. */
  readonly name: string | undefined;
}

const anything: Alternative = { parts: [], tags: [], unions: [], name: undefined };
const mostProducts = 256;
const mostSteps = 200_000;
/** Keywords that say nothing of a value once the unions are multiplied out. */
const passing = /^(anyOf|oneOf|allOf|title|description|examples?)$/;

export class Alternatives {
  readonly #document: OpenApiDocument;
  readonly #known = new Map<unknown, readonly Alternative[]>();
  readonly #open = new Set<unknown>();
  readonly #ids = new Map<unknown, number>();
  #circles = 0;
  #steps = 0;

  constructor(document: OpenApiDocument) {
    this.#document = document;
  }

  /** The ways to fit all these schemas at once. */
  of(nodes: readonly Node[]): readonly Alternative[] {
    this.#steps = 0;
    return nodes.reduce<readonly Alternative[]>((all, node) => product(all, this.#expand(node), node), [anything]);
  }

  #expand(node: Node): readonly Alternative[] {
    if (!isObject(node.value)) return node.value === false ? [] : [anything];
    const known = this.#known.get(node.value);
    // YAML aliases put one object in several places, and a change is reported at the first of them.
    if (known) return known;
    if (this.#open.has(node.value)) {
      this.#circles++;
      return [anything];
    }
    if (this.#open.size > limits.depth || ++this.#steps > mostSteps) {
      throw new DocumentError(
        `${this.#document.name} combines schemas more than ${limits.depth} levels deep or in more than ${mostSteps} steps at ${node.place}, which is the limit. Simplify its $ref, allOf, anyOf and oneOf.`,
      );
    }
    const circles = this.#circles;
    this.#open.add(node.value);
    let all: readonly Alternative[] = [{ ...anything, parts: [node] }];
    for (const key of ["oneOf", "anyOf"])
      if (Array.isArray(node.value[key])) all = product(all, this.#union(node, key), child(node, key));
    const target = this.#document.target(node);
    if (target) all = product(all, named(this.#expand(target), target), target);
    for (const part of items(child(node, "allOf"))) all = product(all, this.#expand(part), part);
    this.#open.delete(node.value);
    // A result that was cut short by a cycle depends on where the walk began.
    if (circles === this.#circles) this.#known.set(node.value, all);
    return all;
  }

  #union(holder: Node, key: string): readonly Alternative[] {
    const members = items(child(holder, key)).filter((member) => this.#document.follow(member).value !== holder.value);
    // A subtype extends the parent that lists it, and has thereby made the choice.
    if (members.some((member) => this.#open.has(this.#document.target(member)?.value))) {
      this.#circles++;
      return [anything];
    }
    const field = text(child(holder, "discriminator"), "propertyName");
    const mapped = new Map<unknown, string[]>();
    for (const [tag, entry] of entries(child(holder, "discriminator", "mapping"))) {
      const target = this.#document.lookUp(String(entry.value), entry)?.value;
      mapped.set(target, [...(mapped.get(target) ?? []), tag]);
    }
    const all = members.flatMap((member) => {
      const target = this.#document.target(member);
      if (field === undefined || !target) return this.#expand(member);
      const tag = [
        field,
        { value: { enum: mapped.get(target.value) ?? [nameOf(target)] }, place: target.place },
      ] as const;
      return this.#expand(member).map((alternative) => ({ ...alternative, tags: [...alternative.tags, tag] }));
    });
    const alternatives = all.length > members.length ? this.#distinct(all) : all;
    return alternatives.length > mostProducts * 16 ? [{ ...anything, unions: [child(holder, key)] }] : alternatives;
  }

  /** Unions of unions reach a shared member in many ways, and those that say the same of it count once. */
  #distinct(alternatives: readonly Alternative[]): Alternative[] {
    const idOf = (value: unknown): number => {
      if (!this.#ids.has(value)) this.#ids.set(value, this.#ids.size);
      return this.#ids.get(value) ?? 0;
    };
    const said = (part: Node): string[] =>
      Object.entries(fields(part))
        .filter(([key]) => !passing.test(key) && !(key === "$ref" && this.#document.target(part)))
        .map(([key, value]) => `${key} ${idOf(value)}`);
    const distinct = new Map<string, Alternative>();
    for (const alternative of alternatives) {
      const { parts, tags, unions } = alternative;
      const facts = new Set([...parts.flatMap(said), ...tags.map(idOf), ...unions.map(({ value }) => idOf(value))]);
      const key = [...facts].sort().join();
      if (!distinct.has(key)) distinct.set(key, alternative);
    }
    return [...distinct.values()];
  }
}

function nameOf({ place }: Node): string {
  const hash = place.indexOf("#");
  return pointerKeys(place.slice(hash + 1)).at(-1) ?? place.slice(0, hash);
}

function named(alternatives: readonly Alternative[], target: Node): readonly Alternative[] {
  return alternatives.length === 1
    ? alternatives.map((alternative) => ({ ...alternative, name: nameOf(target) }))
    : alternatives;
}

function product(left: readonly Alternative[], right: readonly Alternative[], source: Node): readonly Alternative[] {
  const isTooMany = left.length > 1 && right.length > 1 && left.length * right.length > mostProducts;
  const factors = isTooMany ? [{ ...anything, unions: [source] }] : right;
  return left.flatMap((first) =>
    factors.map((second) => ({
      parts: [...new Set([...first.parts, ...second.parts])],
      tags: [...new Set([...first.tags, ...second.tags])],
      unions: [...new Set([...first.unions, ...second.unions])],
      name: first.name ?? second.name,
    })),
  );
}
