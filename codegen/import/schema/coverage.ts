// Which JSON types a schema takes, whatever type its keywords suggest.
import type { OpenApiDocument } from "../../document/document.js";
import { hintedTypes, impliesType } from "../../document/keywords.js";
import { child, fields, items, type Node } from "../../document/node.js";
import { allTypes, declaredTypes } from "./declared-types.js";
import { jsonTypeOf } from "./type.js";

/** How many of the values of one JSON type fit a schema. */
type Share = "all" | "some" | "none";

interface Coverage {
  readonly shares: ReadonlyMap<string, Share>;
  /** The JSON types that the schema, or a part of it, is read without. */
  readonly leftOut: ReadonlySet<string>;
}

const known = new WeakMap<object, Coverage>();
const uniform = (share: Share): Coverage => ({
  shares: new Map(allTypes.map((name) => [name, share])),
  leftOut: new Set(),
});

const family = (name: unknown): unknown => (name === "integer" ? "number" : name);

function ownShare(node: Node, name: string): Share {
  const schema = fields(node);
  const types = [schema.type ?? name].flat();
  const listed = "const" in schema ? [schema.const] : Array.isArray(schema.enum) ? schema.enum : undefined;
  // A discriminator needs a field to read.
  if (!types.map(family).includes(name) || (schema.discriminator !== undefined && name !== "object")) return "none";
  if (listed) return listed.some((value) => jsonTypeOf(value) === name) ? "some" : "none";
  return types.includes(name) && !hintedTypes(schema).map(family).includes(name) ? "all" : "some";
}

function ofAll(shares: readonly Share[]): Share {
  return shares.includes("none") ? "none" : shares.includes("some") ? "some" : "all";
}

function ofChoice(shares: readonly Share[], isExclusive: boolean): Share {
  const full = shares.filter((share) => share === "all").length;
  if (shares.length === 0 || (full > 0 && !isExclusive)) return "all";
  return full > 1 ? "none" : shares.includes("some") ? "some" : full === 1 ? "all" : "none";
}

export function coverageOf(node: Node, document: OpenApiDocument): Coverage {
  const { value } = node;
  if (typeof value !== "object" || value === null) return uniform(value === false ? "none" : "all");
  const earlier = known.get(value);
  if (earlier) return earlier;
  // For a schema that is a part of itself.
  known.set(value, uniform("some"));
  const under = (keyword: string): Coverage[] => items(child(node, keyword)).map((part) => coverageOf(part, document));
  const target = document.target(node);
  const parts = [...(target ? [coverageOf(target, document)] : []), ...under("allOf")];
  const [oneOf, anyOf] = [under("oneOf"), under("anyOf")];
  const shareOf = (name: string): Share => {
    const of = (list: readonly Coverage[]): Share[] => list.map(({ shares }) => shares.get(name) ?? "some");
    return ofAll([ownShare(node, name), ...of(parts), ofChoice(of(oneOf), true), ofChoice(of(anyOf), false)]);
  };
  const isNarrowed = impliesType(fields(node)) && declaredTypes(node, document).length === 0;
  const kept = isNarrowed ? hintedTypes(fields(node)).map(family) : allTypes;
  const coverage = {
    shares: new Map(allTypes.map((name) => [name, shareOf(name)])),
    leftOut: new Set([
      ...allTypes.filter((name) => !kept.includes(name)),
      ...[...parts, ...oneOf, ...anyOf].flatMap(({ leftOut }) => [...leftOut]),
    ]),
  };
  known.set(value, coverage);
  return coverage;
}

/** Whether every value of some other JSON type fits the schema too. */
export function takesOtherTypes(node: Node, document: OpenApiDocument): boolean {
  const { shares, leftOut } = coverageOf(node, document);
  return [...leftOut].some((name) => shares.get(name) === "all");
}
