// Multipart and raw bodies: bytes, files and byte streams.
import { networkError } from "../../client/errors.js";
import { callSignal } from "../../client/retry.js";
import type { RequestParts } from "../../fetch/call.js";
import { readBytes } from "../../fetch/response.js";
import { firstRoute, type BodyBinding } from "../../wire/binding.js";
import { attachment, fileNameOf } from "../../wire/disposition.js";
import { fieldShape, isList, present, type Shape } from "../../wire/shape.js";
import { partShape } from "../../wire/text.js";
import { own, type Values } from "../../wire/values.js";
import type { Bodies, HttpCall } from "./call.js";

const jsonPart = (value: unknown): Blob => new Blob([JSON.stringify(value)], { type: "application/json" });

function toPart(value: unknown, shape: Shape): string | Blob {
  if (value instanceof Blob) return value;
  if (present(shape) === "file" && value !== null) throw new TypeError("a file field takes a File or a Blob");
  const opened = present(shape);
  const isPlain = typeof opened === "string" ? opened !== "unknown" || typeof value === "string" : "enum" in opened;
  if (typeof value === "object" || !isPlain) return jsonPart(value);
  const text = typeof value === "string" ? value : JSON.stringify(value);
  // A form turns every line break into CR LF, and a reader skips a BOM.
  return /[\r\n]|^\ufeff/.test(text) && opened !== "bytes" ? jsonPart(text) : text;
}

function toForm(values: Values, shape: Shape | undefined): FormData {
  const form = new FormData();
  for (const [name, value] of Object.entries(values)) {
    const field = fieldShape(shape, name) ?? "unknown";
    if (value === undefined) continue;
    if (!isList(field)) form.append(name, toPart(value, field));
    else if (!Array.isArray(value) || value.length === 0) form.append(`${name}[]`, jsonPart(value));
    else value.forEach((item, index) => form.append(name, toPart(item, partShape(field, index))));
  }
  return form;
}

function readerOf(source: ReadableStream<Uint8Array>): ReadableStreamDefaultReader<Uint8Array> {
  try {
    // Only a `Response` can tell that part of a stream has been taken already.
    new Response(source);
    return source.getReader();
  } catch {
    throw new TypeError("the stream has been read already; open a new one for each call");
  }
}

/** Sends a stream, once. If it fails, the call throws its error, and the server sees a cut. */
function uploadStream(request: RequestParts, source: ReadableStream<Uint8Array>, call: HttpCall): void {
  const reader = readerOf(source);
  const failed = new AbortController();
  Object.assign(call.options, { signal: callSignal(call, failed.signal) });
  request.duplex = "half";
  request.body = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const step = await reader.read().catch((error: unknown) => {
          failed.abort(error);
          throw error;
        });
        if (step.done) controller.close();
        else controller.enqueue(step.value);
      },
      cancel: (reason) => reader.cancel(reason),
    },
    { highWaterMark: 0 },
  );
}

function uploadWhole(request: RequestParts, body: Blob | Uint8Array): void {
  const size = body instanceof Blob ? body.size : body.length;
  const announced = request.headers.get("content-length");
  if (announced !== null && Number(announced) !== size) {
    throw new TypeError(`Content-Length is ${announced}, but the body has ${size} bytes`);
  }
  request.body = body;
}

function writeRaw(request: RequestParts, value: unknown, { kind, mediaTypes = [] }: BodyBinding, call: HttpCall): void {
  const isSendable = value instanceof Blob || value instanceof Uint8Array || value instanceof ReadableStream;
  if (!isSendable) {
    const advice = "pipe" in Object(value) ? "; Readable.toWeb makes one of a Node stream" : "";
    throw new TypeError(`a raw body is a Uint8Array, a Blob, a File or a ReadableStream${advice}`);
  }
  const { headers } = request;
  const ownType = value instanceof Blob ? value.type : "";
  const designed = mediaTypes.find((mediaType) => !mediaType.includes("*"));
  const prefersOwn = ownType !== "" && (kind === "file" || designed === undefined || mediaTypes.length > 1);
  if (!headers.has("content-type"))
    headers.set("content-type", prefersOwn ? ownType : (designed ?? "application/octet-stream"));
  if (kind === "file" && value instanceof File && !headers.has("content-disposition")) {
    headers.set("content-disposition", attachment(value.name));
  }
  if (value instanceof ReadableStream) uploadStream(request, value as ReadableStream<Uint8Array>, call);
  else uploadWhole(request, value);
}

/** An upload takes as long as its size asks, and must not be kept in memory. */
function allowLongUpload(request: RequestParts, { descriptor, options }: HttpCall): void {
  Object.assign(options, { timeout: options.timeout ?? 0 });
  const isNode =
    (globalThis as { process?: { versions?: { undici?: string } } }).process?.versions?.undici !== undefined;
  // In every other mode Node keeps a copy of the body, in case it has to follow a redirect.
  if (isNode && descriptor.responses.every(({ status }) => status < 300)) request.redirect = "error";
}

/** A download that is cut fails as any other call does. */
function download(body: ReadableStream<Uint8Array>, call: HttpCall): ReadableStream<Uint8Array> {
  const reader = body.getReader();
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const step = await reader.read().catch((cause: unknown) => {
          for (const signal of [call.options.signal, call.options.context?.signal]) signal?.throwIfAborted();
          throw networkError(call, cause);
        });
        if (step.done) controller.close();
        else controller.enqueue(step.value);
      },
      cancel: (reason) => reader.cancel(reason),
    },
    { highWaterMark: 0 },
  );
}

/** A raw body's value is the caller's own. A multipart one is in its wire form, with files as they were given. */
function writeBinary(request: RequestParts, value: unknown, body: BodyBinding, call: HttpCall): void {
  const { payload } = call.descriptor;
  if (body.kind === "multipart") {
    // The form's own type has its boundary.
    request.headers.delete("content-type");
    request.body = toForm(value as Values, body.field === undefined ? payload : fieldShape(payload, body.field));
  } else writeRaw(request, value, body, call);
  if (body.kind === "byteStream") allowLongUpload(request, call);
}

async function readBinary(response: Response, { kind }: BodyBinding, call: HttpCall): Promise<unknown> {
  if (kind === "byteStream")
    return download((response.body ?? new Blob([]).stream()) as ReadableStream<Uint8Array>, call);
  const bytes = await readBytes(call, response);
  if (kind === "bytes") return bytes;
  const { headers } = response;
  return new File([bytes], fileNameOf(headers.get("content-disposition")), {
    type: headers.get("content-type") ?? "",
  });
}

const isRaw = (body: BodyBinding | undefined): body is BodyBinding =>
  body !== undefined && body.kind !== "encoded" && body.kind !== "multipart";

/** Handles multipart and raw bodies, and hands all others to `encoded`. */
export function binaryBodies(encoded: Bodies): Bodies {
  return {
    convertible({ descriptor, payload }) {
      const { body } = firstRoute(descriptor);
      if (!isRaw(body)) return payload;
      return body.field === undefined ? undefined : { ...(payload as Values), [body.field]: undefined };
    },

    write(request, wire, call) {
      encoded.write(request, wire, call);
      const { body } = firstRoute(call.descriptor);
      if (!body || body.kind === "encoded") return;
      const raw = body.field === undefined ? call.payload : own(call.payload as Values, body.field);
      const value = isRaw(body) ? raw : wire;
      if (value !== undefined) writeBinary(request, value, body, call);
    },

    async read(response, designed, shape, call) {
      const { body } = designed;
      return await (body && body.kind !== "encoded"
        ? readBinary(response, body, call)
        : encoded.read(response, designed, shape, call));
    },
  };
}
