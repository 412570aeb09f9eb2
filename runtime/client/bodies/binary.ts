import type { BodyBinding } from "../../wire/binding.js";
import { attachment, fileNameOf } from "../../wire/disposition.js";
import { fieldShape, isList, present, type Shape } from "../../wire/shape.js";
import { partShape } from "../../wire/text.js";
import type { Values } from "../../wire/values.js";
import type { ClientBinaryBodies, ClientCall, Outgoing } from "../features.js";
import { readBytes } from "../response/read-body.js";
import { noAnswer } from "../send.js";
import { uploadStream, uploadWhole } from "./upload.js";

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

function writeRaw(request: Outgoing, value: unknown, { kind, mediaTypes = [] }: BodyBinding, call: ClientCall): void {
  const isRaw = value instanceof Blob || value instanceof Uint8Array || value instanceof ReadableStream;
  if (!isRaw) {
    const advice = "pipe" in Object(value) ? "; Readable.toWeb makes one of a Node stream" : "";
    throw new TypeError(`a raw body is a Uint8Array, a Blob, a File or a ReadableStream${advice}`);
  }
  const { headers } = request;
  const own = value instanceof Blob ? value.type : "";
  const designed = mediaTypes.find((mediaType) => !mediaType.includes("*"));
  const prefersOwn = own !== "" && (kind === "file" || designed === undefined || mediaTypes.length > 1);
  if (!headers.has("content-type"))
    headers.set("content-type", prefersOwn ? own : (designed ?? "application/octet-stream"));
  if (kind === "file" && value instanceof File && !headers.has("content-disposition")) {
    headers.set("content-disposition", attachment(value.name));
  }
  if (value instanceof ReadableStream) uploadStream(request, value as ReadableStream<Uint8Array>, call);
  else uploadWhole(request, value);
}

/** An upload takes as long as its size asks, and must not be kept in memory. */
function allowLongUpload(request: Outgoing, { binding, options }: ClientCall): void {
  Object.assign(options, { timeout: options.timeout ?? 0 });
  const isNode =
    (globalThis as { process?: { versions?: { undici?: string } } }).process?.versions?.undici !== undefined;
  // In every other mode Node keeps a copy of the body, in case it has to follow a redirect.
  if (isNode && binding.responses.every(({ status }) => status < 300)) request.redirect = "error";
}

/** A download that is cut fails as any other call does. */
function download(body: ReadableStream<Uint8Array>, call: ClientCall): ReadableStream<Uint8Array> {
  const reader = body.getReader();
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const step = await reader.read().catch((cause: unknown) => {
          for (const signal of [call.options.signal, call.options.context?.signal]) signal?.throwIfAborted();
          throw noAnswer(call, cause);
        });
        if (step.done) controller.close();
        else controller.enqueue(step.value);
      },
      cancel: (reason) => reader.cancel(reason),
    },
    { highWaterMark: 0 },
  );
}

export const binary: ClientBinaryBodies = {
  write(request, value, body, call) {
    const { payload } = call.binding;
    if (body.kind === "multipart") {
      // The form's own type has its boundary.
      request.headers.delete("content-type");
      request.body = toForm(value as Values, body.field === undefined ? payload : fieldShape(payload, body.field));
    } else writeRaw(request, value, body, call);
    if (body.kind === "byteStream") allowLongUpload(request, call);
  },

  async read(response, { kind }, call) {
    if (kind === "byteStream")
      return download((response.body ?? new Blob([]).stream()) as ReadableStream<Uint8Array>, call);
    const bytes = await readBytes(call, response);
    if (kind === "bytes") return bytes;
    const { headers } = response;
    return new File([bytes], fileNameOf(headers.get("content-disposition")), {
      type: headers.get("content-type") ?? "",
    });
  },
};
