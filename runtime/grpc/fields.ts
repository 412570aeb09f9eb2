// Reads and writes the few fixed messages that the runtime needs itself: statuses, health and reflection.
import { BinaryReader, BinaryWriter, WireType } from "@bufbuild/protobuf/wire";

/** A field's number, and its value. Bytes are also a nested message. */
export type Field = readonly [number, string | number | boolean | Uint8Array | undefined];

/** Leaves out undefined, and the zeros that protobuf leaves out. */
export function writeFields(...fields: readonly Field[]): Uint8Array {
  const writer = new BinaryWriter();
  for (const [number, value] of fields) {
    if (!value) continue;
    if (typeof value === "string") writer.tag(number, WireType.LengthDelimited).string(value);
    else if (typeof value === "object") writer.tag(number, WireType.LengthDelimited).bytes(value);
    else writer.tag(number, WireType.Varint).int32(Number(value));
  }
  return writer.finish();
}

const utf8 = new TextDecoder();

/** A message whose fields are read by number. The constructor throws for bytes that are no message. */
export class Fields {
  readonly #delimited: (readonly [number, Uint8Array])[] = [];
  readonly #varints = new Map<number, number>();

  constructor(bytes: Uint8Array = new Uint8Array()) {
    const reader = new BinaryReader(bytes);
    while (reader.pos < reader.len) {
      const [number, type] = reader.tag();
      if (type === WireType.LengthDelimited) this.#delimited.push([number, reader.bytes()]);
      else if (type === WireType.Varint) this.#varints.set(number, reader.int32());
      else reader.skip(type, number);
    }
  }

  repeated(number: number): Uint8Array[] {
    return this.#delimited.filter(([each]) => each === number).map(([, bytes]) => bytes);
  }

  bytes(number: number): Uint8Array | undefined {
    return this.repeated(number).at(-1);
  }

  text(number: number): string {
    return utf8.decode(this.bytes(number));
  }

  flag(number: number): boolean {
    return !!this.#varints.get(number);
  }
}
