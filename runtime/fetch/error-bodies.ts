// Errors that are designed for a range of statuses, or whose body is more than JSON.
import type { ResponseHead } from "../client/call.js";
import { limitOf } from "../client/options.js";
import type { DesignedErrorClass, ErrorDesign } from "../errors/designed-error.js";
import { statusFit } from "../errors/ranged.js";
import { bodyShape } from "../wire/body-shape.js";
import { essence, findCodec, isJson, type WireCodec } from "../wire/codec.js";
import { fitOf, holdsJson } from "../wire/media-types.js";
import { writeBytes } from "../wire/scalars.js";
import { present } from "../wire/shape.js";
import { fromTextTree } from "../wire/text-tree.js";
import type { ErrorData, FetchCall } from "./call.js";
import { errorData } from "./response-data.js";
import { defaultErrorBytes, unexpectedResponse } from "./response.js";

const mediaTypeOf = (head: ResponseHead): string => essence(head.headers.get("content-type") ?? "application/json");

/** For a server that does not name its errors: the one that is closest by status, and then by media type. */
function closest({ descriptor }: FetchCall, head: ResponseHead, text: string): DesignedErrorClass | undefined {
  const rank = ({ design }: DesignedErrorClass): number => {
    const { body, contentType = "application/json", content = { kind: "encoded", mediaTypes: [contentType] } } = design;
    const fit = body === undefined || (body === null && text) ? 0 : statusFit(design, head.status);
    return fit && fit * 10 + (body === null ? 4 : fitOf(content, mediaTypeOf(head)));
  };
  const [best, next] = (descriptor.errors ?? []).filter(rank).sort((a, b) => rank(b) - rank(a));
  return best && next && rank(best) === rank(next) ? undefined : best;
}

/** The body as JSON, which it already is on other transports and inside a stream. */
function toJson(
  text: string,
  bytes: Uint8Array | undefined,
  head: ResponseHead,
  design: ErrorDesign,
  codecs: readonly WireCodec[],
): string {
  const { body, content, headers = {} } = design;
  const mediaType = mediaTypeOf(head);
  if (!body || !content || !bytes || isJson(mediaType)) return text;
  if (content.kind === "bytes") return JSON.stringify(writeBytes(bytes));
  const shape = bodyShape(body, content, Object.keys(headers));
  if (present(shape) === "string") return JSON.stringify(text);
  const codec = fitOf(content, mediaType) > 0 && !holdsJson(content, mediaType) && findCodec(codecs, mediaType);
  if (!codec) return text;
  const value = codec.decode(bytes, { shape, contentType: head.headers.get("content-type") ?? mediaType });
  return JSON.stringify(codec.textual ? fromTextTree(value, shape) : value);
}

/** `errorData`, for these errors too. */
export function errorBodies(...builtIn: readonly WireCodec[]): ErrorData {
  return (call, head, text, facts, named, bytes) => {
    const Designed = facts.name ? named : closest(call, head, text);
    if (!Designed) return undefined;
    const { design } = Designed;
    const limit = limitOf(call.options.maxErrorBytes, defaultErrorBytes);
    // Part of a text is of some use, and shows that it is a part.
    if (design.content?.kind === "bytes" && bytes && bytes.length > limit)
      return unexpectedResponse(call, head, "", `the error's body is larger than ${limit} bytes (maxErrorBytes)`);
    const json = toJson(text, bytes, head, design, [...(call.options.codecs ?? []), ...builtIn]);
    return errorData(call, head, json, { ...facts, name: design.name }, Designed);
  };
}
