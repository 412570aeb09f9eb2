// Standard Webhooks 1.0: an HMAC-SHA256 of `id.timestamp.body`.
import { readBytes, writeBytes } from "../wire/scalars.js";

/** A new secret for one endpoint. Store it, and show it to the endpoint's owner. */
export function generateSecret(): string {
  return `whsec_${writeBytes(crypto.getRandomValues(new Uint8Array(32)))}`;
}

function keyOf(secret: unknown): Uint8Array<ArrayBuffer> {
  const key = typeof secret === "string" ? readBytes(secret.trim().replace(/^whsec_/, "")) : undefined;
  if (key?.length) return new Uint8Array(key);
  throw new TypeError("A webhook secret is whsec_ and then base64, as generateSecret() makes it.");
}

/** One signature for each secret, as `v1,<base64>`. */
export async function signatures(
  secrets: string | readonly string[],
  id: string,
  timestamp: string,
  body: Uint8Array,
): Promise<string[]> {
  const keys = [secrets].flat().map(keyOf);
  if (keys.length === 0) throw new TypeError("A webhook needs at least one secret.");
  const head = new TextEncoder().encode(`${id}.${timestamp}.`);
  const signed = new Uint8Array(head.length + body.length);
  signed.set(head);
  signed.set(body, head.length);
  return Promise.all(
    keys.map(async (bytes) => {
      const key = await crypto.subtle.importKey("raw", bytes, { name: "HMAC", hash: "SHA-256" }, false, ["sign"]);
      return `v1,${writeBytes(new Uint8Array(await crypto.subtle.sign("HMAC", key, signed)))}`;
    }),
  );
}
