// How a shape lies in XML. A body may hold 175,000 elements, so each shape is looked into once.
import { emptyLists } from "../wire/empty-lists.js";
import { restShape } from "../wire/keys.js";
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

/** Where to look for a field that is not an element of its own name. */
export interface Place {
  readonly field: string;
  readonly node: XmlNode;
  readonly attributes: readonly string[];
  /** Keys of elements, the designed one first. */
  readonly elements: readonly string[];
  /** The name of its items, where they may come with no wrapper. */
  readonly item: string | undefined;
}

/** The `goats-key` of a field whose designed name is taken, or whose value no attribute can hold. */
export const spareKey = (field: string): string => `#${field}`;

function nodesOf(anyShape: Shape): [string, XmlNode][] {
  const shape = present(anyShape);
  if (typeof shape === "string") return [];
  if ("union" in shape) return shape.union.flatMap((member) => [...layoutOf(member).nodes]);
  return Object.entries(("fields" in shape && shape.xml) || {}) as [string, XmlNode][];
}

function placeOf(field: string, node: XmlNode, { shape, nodes }: Layout): Place {
  /** Whether an element can stand for this field, since the design gives its name no other meaning. */
  const isFree = (name: string): boolean =>
    (name === field || !(fieldShape(shape, name) ?? restShape(shape))) &&
    ![...nodes.values()].some((other) => !other.attribute && localName(other.name) === name);
  const { name, attribute, shared, item } = node;
  return {
    field,
    node,
    attributes: attribute && !shared ? [...new Set([name, localName(name)])] : [],
    // Other spellings are read too: the field's own name, an element for an attribute, and items with no wrapper.
    elements: [attribute || shared ? spareKey(field) : localName(name), ...[field, localName(name)].filter(isFree)],
    item: item && isFree(localName(item.name)) ? localName(item.name) : undefined,
  };
}

export class Layout {
  readonly shape: OpenShape;
  readonly isList: boolean;
  readonly isKeyed: boolean;
  /** An object or a record, and no union of them. */
  readonly isObject: boolean;
  readonly isAbsentWhenEmpty: boolean;
  readonly tag: string | undefined;
  /** The fields that are empty lists where they have no element. */
  readonly requiredLists: readonly string[];
  /** The fields of an object, or of a union's members, that are not elements of their own name. */
  readonly nodes: ReadonlyMap<string, XmlNode>;
  readonly places: readonly Place[];
  /** Keys of elements that are no fields of their own. */
  readonly reserved: ReadonlySet<string>;
  readonly #fields = new Map<string, Layout>();
  readonly #isArray: boolean;
  #item: Layout | undefined;

  constructor(anyShape: Shape) {
    const shape = (this.shape = present(anyShape));
    const isScalar = typeof shape === "string";
    this.isList = isList(shape);
    this.isKeyed = isKeyed(shape);
    this.isObject = !isScalar && ("fields" in shape || "record" in shape);
    this.isAbsentWhenEmpty = isAbsentWhenEmpty(anyShape);
    this.tag = !isScalar && "union" in shape ? shape.tag : undefined;
    this.#isArray = !isScalar && "array" in shape;
    this.requiredLists = Object.keys(emptyLists(shape));
    this.nodes = new Map(nodesOf(shape));
    this.places = Array.from(this.nodes, ([field, node]) => placeOf(field, node, this));
    this.reserved = new Set(
      this.places.flatMap(({ field, elements }) => [field, spareKey(field), elements[0] ?? field]),
    );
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

  /** The member of a tagged union that a tag of `source` picks. Any other layout gives itself. */
  member<T>(source: T, tagOf: (source: T, name: string, union: Layout) => string | undefined, outer?: Layout): Layout {
    if (this.tag === undefined) return this;
    const { union, absent, values } = this.shape as UnionShape;
    const tag = tagOf(source, this.tag, outer ?? this);
    const index = tag === undefined ? absent : values?.findIndex((tags) => tags.some((each) => String(each) === tag));
    const member = union[index ?? -1];
    return member ? layoutOf(member).member(source, tagOf, outer ?? this) : this;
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
