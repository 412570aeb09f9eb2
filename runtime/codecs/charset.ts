import { ServiceError } from "../errors/service-error.js";

/** Text in the charset that a `Content-Type` names, or else in UTF-8. A BOM is skipped. */
export function decodeText(bytes: Uint8Array, contentType = "", fallback = "utf-8"): string {
  const charset = /;\s*charset="?([^\s";]+)/i.exec(contentType)?.[1] ?? fallback;
  let decoder: InstanceType<typeof TextDecoder>;
  try {
    decoder = new TextDecoder(charset, { fatal: true });
  } catch {
    throw new ServiceError("unsupported_media_type", "the body's charset is not known; send UTF-8", { status: 415 });
  }
  try {
    // In one piece, some versions of Node read windows-1252 as Latin-1, and lose the euro sign and curly quotes.
    if (decoder.encoding === "windows-1252") return decoder.decode(bytes, { stream: true });
    return decoder.decode(bytes);
  } catch {
    throw new ServiceError("decode_payload", `body is not valid ${decoder.encoding.toUpperCase()}`);
  }
}
