import type { Metadata } from "@grpc/grpc-js";

/** Names the view of a result, in Goa's style. */
export const viewKey = "goa-view";

/** Keys that gRPC or HTTP/2 sets itself, or that Node refuses on HTTP/2. */
const reserved =
  /^(grpc-|content-|(connection|host|http2-settings|keep-alive|proxy-connection|te|trailer|transfer-encoding|upgrade)$)/;

/** Whether a header of this lower-case name can travel as metadata. */
export function isMetadataKey(key: string): boolean {
  return /^[a-z\d_.-]+$/.test(key) && !reserved.test(key);
}

/** A key's values as a header would have them. Those of a key that ends in `-bin` are in base64. */
export function metadataText(metadata: Metadata, key: string): string | undefined {
  const values = metadata.get(key).map((value) => (typeof value === "string" ? value : value.toString("base64")));
  return values.length > 0 ? values.join(", ") : undefined;
}

/** Takes base64 for a key that ends in `-bin`, and otherwise printable ASCII. */
export function setMetadata(metadata: Metadata, key: string, text: string): void {
  metadata.set(key, key.endsWith("-bin") ? Buffer.from(text, "base64") : text);
}

/** The same bytes, as grpc-js wants them. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
