import type { Reformat } from "./pairs.js";
import type { Shape, XmlNode } from "./shape.js";

/** Turns bodies of some media types into JSON values, and back. Validation is the same as for JSON. */
export interface Codec {
  /** In lower case, with no parameters. */
  readonly mediaTypes: readonly string[];
  /** The format knows only text, so goats reads numbers, booleans and one-item arrays by the design's types. */
  readonly textual?: boolean;
  /** What it throws becomes a 400. */
  decode(bytes: Uint8Array): unknown;
  /** Dates, bigints and bytes arrive as strings. Leave out a field that is `undefined`, and change no part. */
  encode(value: unknown): string | Uint8Array;
}

/** What the codecs of goats know of a body beyond its bytes. */
export interface BodyFacts {
  readonly shape: Shape;
  /** The whole `Content-Type`. */
  readonly contentType?: string | undefined;
  /** The root element, where the design names it. */
  readonly xml?: XmlNode | undefined;
  /** How a form holds its objects, where that is not in brackets. */
  readonly reformat?: Reformat | undefined;
  /** Absent in a client, which trusts its server. */
  readonly limits?: { readonly depth: number; readonly queryParameters: number; readonly objects?: number };
}

export interface WireCodec extends Omit<Codec, "decode" | "encode"> {
  /** Also takes `application/anything+<suffix>`. */
  readonly suffix?: string;
  /** An empty body is a value in this format. */
  readonly readsEmpty?: boolean;
  /** `decode` keeps to `limits.depth` itself, and holds no part of what it gives. */
  readonly isBounded?: boolean;
  decode(bytes: Uint8Array, facts: BodyFacts): unknown;
  encode(value: unknown, facts: BodyFacts): string | Uint8Array;
}

/** `Application/JSON; charset=utf-8` gives `application/json`. */
export function essence(contentType: string): string {
  return contentType.replace(/;.*/s, "").trim().toLowerCase();
}

export function isJson(mediaType: string): boolean {
  return mediaType === "application/json" || mediaType.endsWith("+json");
}

export function findCodec(codecs: readonly WireCodec[], mediaType: string): WireCodec | undefined {
  return (
    codecs.find((codec) => codec.mediaTypes.includes(mediaType)) ??
    codecs.find((codec) => codec.suffix !== undefined && mediaType.endsWith(`+${codec.suffix}`)) ??
    (isJson(mediaType) ? undefined : codecs.find((codec) => codec.mediaTypes.includes(mediaType.replace(/\/.*/, "/*"))))
  );
}
