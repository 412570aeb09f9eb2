import { decodeText } from "../../codecs/charset.js";
import { isServiceError, ServiceError } from "../../errors/service-error.js";
import { isJson } from "../../wire/codec.js";
import { decodeUtf8, parseJson } from "../../wire/json.js";
import { present, type Shape } from "../../wire/shape.js";
import { fromFormText, isAbsentWhenEmpty } from "../../wire/text.js";
import { pathText } from "../../wire/values.js";
import type { Limits } from "../settings.js";
import type { Part } from "./parts.js";

function isStructured(shape: Shape): boolean {
  const opened = present(shape);
  return typeof opened === "object" && !("enum" in opened) && (!("union" in opened) || opened.union.some(isStructured));
}

/** A file needs no name (RFC 7578). Bare text is still no file: it is what `curl -F` sends when the `@` is missing. */
function isFile({ fileName, contentType, bytes }: Part): boolean {
  if (fileName !== undefined) return true;
  if (bytes.length === 0) return false;
  if (contentType !== undefined) return true;
  return /[\0\ufffd]/.test(new TextDecoder().decode(bytes.subarray(0, 1024), { stream: true }));
}

const base64Start = /^["\s]*[\w+/=\s-]*"?\s*$/;

/** `bytes()` travels as base64 text, or as it is in a file. */
function isRawBytes(part: Part): boolean {
  if (part.fileName !== undefined) return true;
  return isFile(part) && !part.mediaType.startsWith("text/") && !base64Start.test(headOf(part));
}

const headOf = ({ bytes }: Part): string => new TextDecoder().decode(bytes.subarray(0, 64));

/** UTF-8 is read in place of ASCII, which it includes, and of a name that is no charset's, such as `8bit`. */
function otherCharset(name: string | undefined): string | undefined {
  if (name === undefined || /^(utf-?8|(us-)?ascii)$/i.test(name)) return undefined;
  try {
    return new TextDecoder(name).encoding;
  } catch {
    return undefined;
  }
}

function isUtf8(bytes: Uint8Array): boolean {
  try {
    decodeUtf8(bytes);
    return true;
  } catch {
    return false;
  }
}

/** Turns the parts of one body into values. Their names, and those that it has to parse, share `limits.bodyBytes`. */
export class PartDecoder {
  readonly #limits: Limits;
  /** The form's own, which a browser puts into a field `_charset_`. */
  readonly #charset: string | undefined;
  #decodedBytes = 0;

  constructor(parts: readonly Part[], limits: Limits) {
    const charset = parts.find(({ name }) => name === "_charset_");
    this.#limits = limits;
    this.#charset = charset && headOf(charset);
    for (const { name } of parts) this.#count(name.length);
  }

  read(part: Part, shape: Shape): unknown {
    const kind = present(shape);
    if (kind === "file" && isFile(part)) return new File([part.bytes], part.fileName ?? "", { type: part.mediaType });
    if (kind === "bytes" && isRawBytes(part)) return part.bytes;
    // A JSON file that is sent for a text field is that field's text.
    const isJsonPart =
      isJson(part.mediaType) && (kind !== "string" || part.fileName === undefined || part.fileName === "blob");
    // Plain text and base64 cost about what a file of their size does. Parsed JSON can take thirty times its size.
    if (isJsonPart || (kind !== "string" && kind !== "bytes")) this.#count(part.bytes.length);
    try {
      const text = this.#text(part);
      if (text === "" && isAbsentWhenEmpty(shape)) return undefined;
      const { depth, objects } = this.#limits;
      return isJsonPart || isStructured(shape) ? parseJson(text, depth, objects) : fromFormText(text, shape);
    } catch (error) {
      if (!isServiceError(error)) throw error;
      throw new ServiceError(
        error.name,
        error.message.replace("body", () => pathText("body", [part.name.slice(0, 64)])),
        { status: error.status },
      );
    }
  }

  #count(bytes: number): void {
    const limit = this.#limits.bodyBytes;
    if ((this.#decodedBytes += bytes) <= limit) return;
    const message = `the parts of body that are not files or plain text are larger than ${limit} bytes (limits.bodyBytes); send less at once`;
    throw new ServiceError("request_too_large", message, { status: 413 });
  }

  #text({ bytes, contentType = "", mediaType, fileName }: Part): string {
    const named = /;\s*charset="?([^\s";]+)/i.exec(contentType)?.[1];
    // JSON is always UTF-8.
    const charset = isJson(mediaType) ? undefined : otherCharset(named ?? (fileName ? undefined : this.#charset));
    // Some senders call every part Latin-1, whatever it holds. Real Latin-1 is almost never valid UTF-8.
    const isMislabelled = charset === "windows-1252" && isUtf8(bytes);
    return charset && !isMislabelled ? decodeText(bytes, "", charset) : decodeUtf8(bytes);
  }
}
