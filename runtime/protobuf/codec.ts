// Makes the codecs of `gen/protobuf.ts` from its writers and readers.
import { ProtobufError, type ErrorDetail, type MessageCodec, type ViewedValue } from "../grpc/descriptor.js";
import { ShapeError } from "../wire/convert.js";
import type { Scalar } from "../wire/shape.js";
import { Reader, type Read } from "./reader.js";
import { Writer, type Write } from "./writer.js";

export type EnumNumbers = [number: number, value: Scalar][];

/** Its buffer has grown to fit earlier messages. It is taken while in use, since a `toJSON` may encode too. */
let idleWriter: Writer | undefined;
const largestIdleBytes = 65_536;

function encode(write: Write, value: unknown): Uint8Array {
  const writer = idleWriter ?? new Writer();
  idleWriter = undefined;
  try {
    write(writer, value);
  } catch (error) {
    if (error instanceof ShapeError)
      error.path.unshift(...writer.path.slice(0, writer.depth).filter((key) => key !== undefined));
    throw error;
  }
  const bytes = writer.finish();
  writer.chosen = undefined;
  if (bytes.length <= largestIdleBytes) idleWriter = writer;
  return bytes;
}

function decode(read: Read, bytes: Uint8Array, depth: number, isRequest?: boolean, objects = Infinity): unknown {
  const reader = new Reader(bytes, isRequest);
  reader.objectsLeft = objects;
  try {
    const value = read(reader, depth);
    reader.closeMap();
    return value;
  } catch (cause) {
    if (cause instanceof ProtobufError) throw cause;
    const isText = (cause as { code?: unknown }).code === "ERR_ENCODING_INVALID_ENCODED_DATA";
    const problem =
      reader.pos > reader.len
        ? "the message is cut short"
        : isText
          ? "a string is not UTF-8"
          : "the message is not valid protobuf";
    throw new ProtobufError(problem, { cause });
  }
}

export function codec(write: Write, read: Read): MessageCodec {
  return {
    encode: (value) => encode(write, value),
    decode: (bytes, depth, isRequest, objects) => decode(read, bytes, depth, isRequest, objects),
  };
}

export function detail(typeName: string, write: Write, read: Read): ErrorDetail {
  return { typeName, ...codec(write, read) };
}

/** Goa has one message for all views, and names the view in the metadata. */
export function goaViews(write: Write, read: Read): MessageCodec {
  return {
    encode: (viewed) => encode(write, (viewed as ViewedValue).value),
    decode: (bytes, depth) => ({ value: decode(read, bytes, depth) }),
  };
}

type Named = Record<string, unknown> & { readonly name: string };

/** Joins lists of descriptors, in which the same name is the same file, service, method or message. */
function joined(all: readonly Named[]): Named[] {
  const byName = new Map<string, Named>();
  for (const item of all) {
    const known = byName.get(item.name) ?? item;
    byName.set(item.name, known);
    for (const key of known === item ? [] : ["dependency", "messageType", "enumType", "service", "method"]) {
      const both = [known[key] ?? [], item[key] ?? []].flat();
      if (both.length > 0) known[key] = key === "dependency" ? [...new Set(both)] : joined(both as Named[]);
    }
  }
  return [...byName.values()];
}

export function filesOf(
  descriptors: Readonly<Record<string, string[][]>>,
): (audiences?: readonly string[]) => object[] {
  return (audiences = ["public"]) => {
    const unknown = audiences.find((name) => !Object.hasOwn(descriptors, name));
    if (unknown !== undefined) {
      const known = Object.keys(descriptors).join(", ");
      throw new TypeError(
        `reflection names the audience ${JSON.stringify(unknown)}, and the design has only ${known}.`,
      );
    }
    const texts = Object.entries(descriptors).flatMap(([audience, files]) =>
      audiences.includes(audience) ? files : [],
    );
    const files = joined(texts.map((lines) => JSON.parse(lines.join("")) as Named));
    // Only the files of services import others.
    return files.sort((left, right) => Number("service" in left) - Number("service" in right));
  };
}
