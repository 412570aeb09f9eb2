import type { OpenApiDocument } from "../document/document.js";
import type { Node } from "../document/node.js";
import type { SharedFields } from "./design/shared-fields.js";
import type { Notes } from "./notes.js";
import type { LookAlikes } from "./schema/look-alikes.js";
import type { NamedType, Type } from "./schema/type.js";
import type { Direction, Usage } from "./schema/usage.js";

/** The schemas that have a name: the components, and whatever else a reference points at. */
export interface NamedTypes {
  /** The type of the schema that a reference points at. Nothing is read until its `type` is called. */
  get(target: Node, from: Reading): NamedType;
  /** The types of the document's components, used or not. Those that are used must have been read. */
  components(from: Reading): NamedType[];
  /** A name for the type of a field, made of its owner's and its own. */
  name(type: Type, node: Node, notes: Notes): NamedType;
  /** The one name for `others`, which takes every value that is not of this JSON type. */
  allBut(jsonType: string, others: Type): NamedType;
}

/** The document, and what is known about it as a whole. */
export interface Source {
  readonly document: OpenApiDocument;
  /** Whether goats wrote it. Then its extensions say what the design was, and its examples are made up. */
  readonly isOwn: boolean;
  /** The list of servers that the design gets. */
  readonly servers: Node;
  readonly usage: Usage;
  readonly types: NamedTypes;
  readonly lookAlikes: LookAlikes;
  readonly sharedFields: SharedFields;
  /** Tasks deferred until every type is fully read. A task may queue more. */
  readonly later: (() => unknown)[];
}

/** The context in which one part of the document is read. */
export interface Reading {
  readonly source: Source;
  readonly notes: Notes;
  /** `undefined` for both. */
  readonly direction: Direction | undefined;
  /** Of a request whose query and form have their objects as JSON text. */
  readonly objectFormat?: "json" | undefined;
  /** Of a request's JSON, where it takes more than the same schema does as XML or a form. */
  readonly isWide?: boolean;
}

/** Runs the deferred tasks, so that types can be printed. Do not call it while a type is being read. */
export function finish({ later }: Source): void {
  for (const task of later) task();
  later.length = 0;
}
