import type { BodyBinding } from "../../wire/binding.js";
import { essence } from "../../wire/codec.js";
import { attachment, fileNameOf } from "../../wire/disposition.js";
import type { Shape } from "../../wire/shape.js";
import { closeness } from "../../wire/media-types.js";
import { negotiate } from "../encode/negotiate.js";
import type { BinaryBodies } from "../served.js";
import { unsupportedMediaType } from "../errors.js";
import type { ServerRequest } from "../request.js";
import { readParts } from "./multipart.js";
import { splitParts } from "./parts.js";

const anyBytes = "application/octet-stream";

async function readMultipart(request: ServerRequest, shape: Shape): Promise<unknown> {
  const contentType = request.header("content-type") ?? "";
  if (!request.source.hasBody) return undefined;
  if (essence(contentType) !== "multipart/form-data")
    throw unsupportedMediaType("Content-Type must be multipart/form-data");
  const { limits } = request.settings;
  return readParts(await splitParts(await request.bytes(), contentType, limits.multipartParts), shape, limits);
}

/** Any body is bytes, so a design that asks for no more than that takes every media type. */
function checkMediaType(request: ServerRequest, { mediaTypes = [anyBytes] }: BodyBinding): void {
  const sent = essence(request.header("content-type") ?? "");
  const isTaken = (designed: string): boolean => designed === anyBytes || closeness(essence(designed), sent) > 0;
  if (sent && !mediaTypes.some(isTaken)) throw unsupportedMediaType(`Content-Type must be ${mediaTypes.join(" or ")}`);
}

async function readWhole(request: ServerRequest, { kind }: BodyBinding): Promise<Uint8Array | File> {
  const bytes = await request.bytes();
  // Node's own buffers may be slices of one that holds other requests' bytes too.
  if (kind === "bytes") return new Uint8Array(bytes);
  return new File([bytes], fileNameOf(request.header("content-disposition")), {
    type: essence(request.header("content-type") ?? ""),
  });
}

/** A blob's own type where the design allows it, and else the designed one that the caller likes best. */
function mediaTypeOf(value: unknown, { mediaTypes = [] }: BodyBinding, request: ServerRequest): string {
  const own = value instanceof Blob ? value.type : "";
  if (own && mediaTypes.some((designed) => closeness(essence(designed), essence(own)) > 0)) return own;
  return (
    negotiate(
      request.header("accept"),
      mediaTypes.filter((designed) => !designed.includes("*")),
    ) ??
    (own || anyBytes)
  );
}

export const binary: BinaryBodies = {
  read(request, body, shape) {
    if (body.kind === "multipart") return readMultipart(request, shape);
    if (body.optional && !request.source.hasBody) return undefined;
    checkMediaType(request, body);
    return body.kind === "byteStream" ? request.stream(request.bodyLimit("none")) : readWhole(request, body);
  },

  write(value, body, response, request) {
    const { headers } = response;
    headers["content-type"] ??= mediaTypeOf(value, body, request);
    // What a user uploaded must not be run as a page because it looks like one.
    headers["x-content-type-options"] ??= "nosniff";
    if (body.kind === "file") headers["content-disposition"] ??= attachment(value instanceof File ? value.name : "");
    if (value instanceof Blob) headers["content-length"] = String(value.size);
    response.body = (value instanceof Blob ? value.stream() : value) as Uint8Array | ReadableStream<Uint8Array>;
  },
};
