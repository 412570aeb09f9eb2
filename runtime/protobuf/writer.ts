import { BinaryWriter } from "@bufbuild/protobuf/wire";
import { ShapeError } from "../wire/convert.js";
import { isRecord, type Key, type Values } from "../wire/values.js";

/** Writes a value, after its field's tag. */
export type Write = (writer: Writer, value: unknown) => void;

export function refuse(value: unknown, expected: string): never {
  throw new ShapeError(value === undefined ? "is missing" : `must be ${expected}`);
}

/** Knows where it is in the value, so that an error can say so without a `try` at each level. */
export class Writer extends BinaryWriter {
  /** @internal A key for each open message and list. */
  readonly path: (Key | undefined)[] = [];
  /** @internal */
  depth = 0;
  /** @internal On a writer that only tries whether a member of a union holds a value exactly. */
  isTrial = false;
  /** @internal The member that each union has found for a value. */
  chosen: Map<object, Map<unknown, unknown>> | undefined;

  field(tag: number, key?: Key): this {
    this.path[this.depth - 1] = key;
    return this.uint32(tag);
  }

  /** Opens a message. The outermost has no length before it. */
  begin(): void {
    if (this.depth > 0) this.fork();
    this.path[this.depth++] = undefined;
  }

  end(): void {
    if (--this.depth > 0) this.join();
  }

  object(value: unknown): Values {
    if (!isRecord(value)) refuse(value, "an object");
    this.begin();
    return value;
  }

  tuple(value: unknown): unknown[] {
    if (!Array.isArray(value)) refuse(value, "an array");
    this.begin();
    return value as unknown[];
  }
}
