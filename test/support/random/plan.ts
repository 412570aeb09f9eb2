// A random design as plain data, which can be edited, printed, and given values.

export type Family = "string" | "format" | "number" | "bigint" | "boolean" | "date" | "bytes" | "enum" | "unknown";

export interface ScalarPlan {
  kind: "scalar";
  family: Family;
  /** Source text: `z.int()`, and `.min(1)` for a check. */
  base: string;
  checks: string[];
}

export interface FieldPlan {
  name: string;
  type: TypePlan;
  presence: "required" | "optional" | "default" | "prefault";
  fallback?: unknown;
  description?: string;
}

export interface ObjectPlan {
  kind: "object";
  fields: FieldPlan[];
  rest: "object" | "strictObject" | "looseObject" | TypePlan;
  refined?: boolean;
}

export type TypePlan =
  | ScalarPlan
  | ObjectPlan
  | { kind: "array"; item: TypePlan; checks: string[] }
  | { kind: "tuple"; items: TypePlan[]; required: number; rest?: TypePlan }
  | { kind: "record"; key: ScalarPlan; value: TypePlan; partial: boolean }
  | { kind: "nullable"; inner: TypePlan }
  | { kind: "union"; members: TypePlan[]; tag?: string }
  | { kind: "intersection"; members: ObjectPlan[] }
  | { kind: "ref"; index: number };

export type Place = "path" | "query" | "headers" | "cookies" | "body";

/** A payload or a result. */
export interface MessagePlan {
  type: TypePlan;
  /** By field name. A field that is not here is among the body's fields; `body` makes it the whole body. */
  places: [field: string, place: Place][];
}

/** What a method does in place of answering one route with its payload. */
export type Variety =
  | { kind: "routes"; others: string[] }
  | { kind: "views"; views: [name: string, type: TypePlan][] }
  /** `collect` takes messages and answers with their list. */
  | { kind: "sse" | "websocket" | "duplex" | "collect"; message: TypePlan }
  /** The payload and the result have the field `data` too. The result's is a raw body. */
  | { kind: "multipart" | "file" | "byteStream" };

export interface MethodPlan {
  name: string;
  verb: string;
  /** From the root, with its parameters. */
  path: string;
  status: number;
  contentType?: string;
  payload: MessagePlan;
  /** Has the payload's type until it is edited, so a service can echo. */
  result: MessagePlan;
  variety?: Variety;
}

export interface DesignPlan {
  service: string;
  /** Each method is in a service of its own. */
  hasServiceEach?: boolean;
  mediaTypes: string[];
  types: { id: string; type: TypePlan }[];
  methods: MethodPlan[];
}

/** The type and every type inside it, without following references. */
export function partsOf(type: TypePlan): TypePlan[] {
  return [type, ...childrenOf(type).flatMap(partsOf)];
}

function childrenOf(type: TypePlan): TypePlan[] {
  switch (type.kind) {
    case "object":
      return [...type.fields.map((field) => field.type), ...(typeof type.rest === "string" ? [] : [type.rest])];
    case "array":
      return [type.item];
    case "tuple":
      return [...type.items, ...(type.rest ? [type.rest] : [])];
    case "record":
      return [type.key, type.value];
    case "nullable":
      return [type.inner];
    case "union":
    case "intersection":
      return type.members;
    default:
      return [];
  }
}

/** Like `partsOf`, with the named types that it reaches. */
export function reachedParts(type: TypePlan, design: DesignPlan): TypePlan[] {
  const parts = new Set(partsOf(type));
  for (const part of parts) {
    if (part.kind === "ref") for (const inner of partsOf(design.types[part.index]!.type)) parts.add(inner);
  }
  return [...parts];
}
