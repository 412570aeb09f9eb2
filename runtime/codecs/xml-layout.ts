// How a shape lies in XML. A body may hold 175,000 elements, so each shape is looked into once.
import { emptyLists } from "../wire/empty-lists.js";
import { fieldNames, restShape } from "../wire/keys.js";
import { membersOf } from "../wire/members.js";
import {
  fieldShape,
  isKeyed,
  isList,
  open,
  present,
  type OpenShape,
  type Shape,
  type UnionShape,
  type XmlNode,
} from "../wire/shape.js";
import { isAbsentWhenEmpty, partShape } from "../wire/text.js";
import { localName } from "./xml-parse.js";

/** What the name of an element or an attribute stands for. */
export interface Spelling {
  readonly field: string;
  /** Other spellings are read too, such as the field's own name or an element for an attribute. */
  readonly isDesigned: boolean;
  /** The name of the items that this element wraps. */
  readonly item?: string | undefined;
}

/** A field that is not an element of its own name. */
export interface Place {
  readonly field: string;
  readonly node: XmlNode;
  /** Without its prefix. */
  readonly name: string;
}

/** A field whose element differs from another field's only by its namespace. */
export interface Namesake extends Place {
  readonly key: string;
  readonly otherNamespace: string | undefined;
}

/** The `goats-key` of a field whose designed name is taken, or whose value no attribute can hold. */
export const spareKey = (field: string): string => `#${field}`;

function isNullable(anyShape: Shape): boolean {
  const shape = open(anyShape);
  return typeof shape === "object" && ("optional" in shape ? isNullable(shape.optional) : "nullable" in shape);
}

function elementSpellings({ shape, places }: Layout): Map<string, Spelling> {
  const spellings = new Map<string, Spelling>();
  const add = (key: string, spelling: Spelling): void => {
    // Another spelling counts only where the design gives the name no other meaning.
    const isFree = spelling.isDesigned || key === spelling.field || !(fieldShape(shape, key) ?? restShape(shape));
    if (isFree && !spellings.has(key)) spellings.set(key, spelling);
  };
  for (const { field, node, name } of places) {
    const key = node.attribute || node.shared ? spareKey(field) : name;
    add(key, { field, isDesigned: true, item: node.item && localName(node.item.name) });
  }
  for (const { field, node, name } of places)
    for (const key of [field, name])
      add(key, { field, isDesigned: false, item: node.item && localName(node.item.name) });
  for (const { field, node } of places) if (node.item) add(localName(node.item.name), { field, isDesigned: false });
  return spellings;
}

function attributeSpellings({ shape, places }: Layout): Map<string, Spelling> {
  const spellings = new Map<string, Spelling>();
  const add = (name: string, field: string, isDesigned: boolean): void => {
    if (!spellings.has(name)) spellings.set(name, { field, isDesigned });
  };
  for (const { field, node } of places) if (node.attribute) add(node.name, field, true);
  for (const { field, node, name } of places) if (node.attribute) add(name, field, false);
  for (const { field, name } of places) add(name, field, false);
  for (const field of fieldNames(shape)) add(field, field, false);
  return spellings;
}

function namesakesOf(places: readonly Place[]): Namesake[] {
  const elements = places.filter(({ node }) => !node.attribute);
  return elements.flatMap((place) => {
    const otherNamespace = elements.find(({ node, name }) => !node.shared && name === place.name)?.node.namespace;
    const isNamesake = place.node.shared && place.node.namespace !== otherNamespace;
    return isNamesake ? [{ ...place, key: spareKey(place.field), otherNamespace }] : [];
  });
}

function distinct<T>(items: readonly T[], keyOf: (item: T) => unknown): T[] {
  return [...new Map(items.map((item) => [JSON.stringify(keyOf(item)), item])).values()];
}

export class Layout {
  readonly shape: OpenShape;
  readonly isList: boolean;
  readonly isKeyed: boolean;
  /** An object or a record, and no union of them. */
  readonly isObject: boolean;
  readonly isStrict: boolean;
  readonly isNullable: boolean;
  readonly isAbsentWhenEmpty: boolean;
  readonly keepsOtherKeys: boolean;
  readonly tag: string | undefined;
  /** What an untagged union may be. Any other shape is its own only alternative. */
  readonly alternatives: readonly OpenShape[];
  /** The values of the enums and literals among the alternatives. */
  readonly listed: ReadonlySet<unknown>;
  /** The objects and records among the members of a union, at any depth. */
  readonly objects: readonly Layout[];
  /** One of these objects for each way in which the tag is written. */
  readonly tagLayouts: readonly Layout[];
  /** The fields that are empty lists where they have no element. */
  readonly requiredLists: readonly string[];
  /** The fields without which an element cannot be this object. */
  readonly requiredFields: readonly string[];
  /** The fields of an object that are not elements of their own name. */
  readonly nodes: ReadonlyMap<string, XmlNode>;
  /** These fields, or those of a union's members. */
  readonly places: readonly Place[];
  readonly namesakes: readonly Namesake[];
  /** By name or `goats-key`. Any other element is the field of its own name. */
  readonly elements: ReadonlyMap<string, Spelling>;
  readonly attributes: ReadonlyMap<string, Spelling>;
  /** The key of each element that is read as a designed field. */
  readonly names: ReadonlySet<string>;
  readonly #tags = new Map<string, number>();
  readonly #fields = new Map<string, Layout>();
  readonly #isArray: boolean;
  #item: Layout | undefined;

  constructor(anyShape: Shape) {
    const shape = (this.shape = present(anyShape));
    const isScalar = typeof shape === "string";
    const object = !isScalar && "fields" in shape ? shape : undefined;
    const union = !isScalar && "union" in shape ? shape : undefined;
    this.isList = isList(shape);
    this.isKeyed = isKeyed(shape);
    this.isObject = this.isKeyed && !union;
    this.isStrict = object?.strict ?? false;
    this.isNullable = isNullable(anyShape);
    this.isAbsentWhenEmpty = isAbsentWhenEmpty(anyShape);
    this.keepsOtherKeys = restShape(shape) !== undefined;
    this.#isArray = !isScalar && "array" in shape;
    this.alternatives = membersOf(shape);
    this.listed = new Set(
      this.alternatives.flatMap((each) => (typeof each === "object" && "enum" in each ? each.enum : [])),
    );
    const members = union?.union.map(layoutOf) ?? [];
    this.objects = [...new Set(members.flatMap((member) => (member.isObject ? member : member.objects)))];
    const tag = (this.tag = union?.tag);
    this.tagLayouts = tag === undefined ? [] : distinct(this.objects, ({ nodes }) => nodes.get(tag));
    union?.values?.forEach((tags, index) => {
      for (const each of tags.map(String)) if (!this.#tags.has(each)) this.#tags.set(each, index);
    });
    this.requiredLists = Object.keys(emptyLists(shape));
    this.requiredFields = Object.entries((object?.fields ?? {}) as Record<string, Shape>)
      .filter(([, field]) => !isList(field) && present(field) !== "unknown" && !("optional" in Object(open(field))))
      .map(([name]) => name);
    this.nodes = new Map(Object.entries((object?.xml ?? {}) as Record<string, XmlNode>));
    this.places = union
      ? this.objects.flatMap(({ places }) => places)
      : Array.from(this.nodes, ([field, node]) => ({ field, node, name: localName(node.name) }));
    this.namesakes = namesakesOf(this.places);
    this.elements = elementSpellings(this);
    this.attributes = attributeSpellings(this);
    this.names = new Set([...fieldNames(shape), ...this.elements.keys()]);
  }

  /** A designed field of an object, or of the first member of a union that has it. */
  field(name: string): Layout | undefined {
    let layout = this.#fields.get(name);
    const shape = layout ? undefined : fieldShape(this.shape, name);
    if (shape) this.#fields.set(name, (layout = layoutOf(shape)));
    return layout;
  }

  /** What is under a key, designed or not. */
  part(key: string): Layout {
    return this.field(key) ?? layoutOf(partShape(this.shape, key));
  }

  item(index: number): Layout {
    return this.#isArray ? (this.#item ??= layoutOf(partShape(this.shape, 0))) : layoutOf(partShape(this.shape, index));
  }

  hasTag(tag: string): boolean {
    return this.#tags.has(tag);
  }

  /** The member of a tagged union that a tag of `source` picks. Any other layout gives itself. */
  member<T>(source: T, tagOf: (source: T, name: string, union: Layout) => string | undefined): Layout {
    if (this.tag === undefined) return this;
    const { union, absent } = this.shape as UnionShape;
    const tag = tagOf(source, this.tag, this);
    const member = union[(tag === undefined ? absent : this.#tags.get(tag)) ?? -1];
    return member ? layoutOf(member).member(source, tagOf) : this;
  }
}

const scalarLayouts = new Map<string, Layout>();
const layouts = new WeakMap<object, Layout>();

export function layoutOf(anyShape: Shape): Layout {
  const shape = open(anyShape);
  let layout = typeof shape === "string" ? scalarLayouts.get(shape) : layouts.get(shape);
  if (layout) return layout;
  layout = new Layout(shape);
  if (typeof shape === "string") scalarLayouts.set(shape, layout);
  else layouts.set(shape, layout);
  return layout;
}
