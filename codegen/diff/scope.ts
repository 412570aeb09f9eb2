import type { OpenApiDocument } from "../document/document.js";
import { child } from "../document/node.js";
import type { Both, Direction, Report } from "./change.js";
import type { SchemaGraph } from "./schema/graph.js";
import type { Schema, Schemas } from "./schema/schemas.js";
import type { Variant } from "./schema/variants.js";

/** The two documents under comparison. */
export interface Sides {
  readonly documents: Both<OpenApiDocument>;
  readonly schemas: Both<Schemas>;
  readonly graph: SchemaGraph;
  /** Whether goats wrote both, so that an extension that one lacks is a change. */
  readonly areGenerated: boolean;
}

/** The part of an operation that is being compared. */
export interface Scope extends Sides {
  readonly direction: Direction;
  readonly subject: string;
  /** Whether an object in a query or a form is JSON, inside which types and nulls count. */
  readonly hasJsonObjects?: boolean;
  /** Whether the operation is a HEAD, whose answers have no body. */
  readonly isHead?: boolean;
  readonly reportOn: (subject: string) => Report;
}

export function hasStrictQuery({ root }: OpenApiDocument): boolean {
  return child(root, "x-goats-api", "strictQuery").value === true;
}

export function within(scope: Scope, part: string): Scope {
  return { ...scope, subject: `${scope.subject} ${part}`.trimStart() };
}

export function reversed(scope: Scope): Scope {
  return { ...scope, direction: scope.direction === "request" ? "response" : "request" };
}

export function reporter(scope: Scope): Report {
  return scope.reportOn(scope.subject);
}

export function compareTypes(scope: Scope, schemas: Both<Schema>, isText = false, asXml = false): void {
  const isObject = ({ type }: Variant): boolean => type === "object";
  const holdsObjects = (variant: Variant): boolean =>
    isObject(variant) || (variant.type === "array" && scope.schemas.old.item(variant, 0).variants.some(isObject));
  const asText = isText && !(scope.hasJsonObjects && schemas.old.variants.some(holdsObjects));
  scope.graph.compare(schemas, { direction: scope.direction, asText, asXml }, (path) =>
    scope.reportOn(scope.subject + path),
  );
}
