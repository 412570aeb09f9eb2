import * as z from "zod";
import { declare, type Declaration } from "./declaration.js";

/** Any Zod schema, told by its shape so that a second copy of Zod fits too. */
export interface ZodSchema {
  readonly _zod: { readonly def: { readonly type: string } };
}

/** A Zod schema, or a plain object of schemas, which means `z.object` of it. */
export type Schema = ZodSchema | { readonly [field: string]: Schema };

/** The field names of an object schema, and any name for a schema whose fields are not known here. */
export type FieldOf<S> = S extends undefined
  ? never
  : S extends ZodSchema
    ? S extends { readonly shape: infer Shape }
      ? keyof Shape & string
      : string
    : S extends Views
      ? string
      : keyof S & string;

/** A result with several named shapes, made by `views`. */
export type Views = Declaration<"views">;

/**
 * Named shapes of one result. The service picks one for each call, and only its fields leave the server.
 * Goes in a method's `result` or `streamingResult`.
 *
 * @example views({ default: Bottle, tiny: TinyBottle })
 */
export function views(shapes: { readonly default: Schema; readonly [view: string]: Schema }): Views {
  return declare("views", "", shapes, views);
}

/**
 * Binary data as a `Uint8Array`: base64 in JSON, or the whole raw body where `contentType` says so.
 *
 * @example payload: { thumbnail: bytes({ max: 65_536 }) }
 */
export function bytes(
  length: { readonly min?: number; readonly max?: number } = {},
): z.ZodType<Uint8Array, Uint8Array> {
  const checks = [
    ...(length.min === undefined ? [] : [z.minLength(length.min)]),
    ...(length.max === undefined ? [] : [z.maxLength(length.max)]),
  ];
  return z.custom<Uint8Array>((value) => value instanceof Uint8Array, { params: { goats: "bytes" } }).check(...checks);
}

/**
 * A whole raw body that is never buffered: read as a `ReadableStream`, written as that or a `Blob`.
 *
 * @example method({ payload: { name: z.string(), data: byteStream() }, http: { route: "PUT /{name}", body: "data" } })
 */
export function byteStream(): z.ZodType<ReadableStream<Uint8Array>, ReadableStream<Uint8Array>> {
  return z.custom<ReadableStream<Uint8Array>>((value) => value instanceof ReadableStream || value instanceof Blob, {
    params: { goats: "byteStream" },
  });
}

/**
 * A string that is itself a regular expression, as JavaScript reads one with the `u` flag.
 *
 * @example payload: { filter: regexp().max(200) }
 */
export function regexp(): z.ZodCustomStringFormat<"goats:regexp"> {
  return z.stringFormat("goats:regexp", (source) => {
    try {
      new RegExp(source, "u");
      return true;
    } catch {
      return false;
    }
  });
}
