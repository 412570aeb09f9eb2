const alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

// Asking the system for each id costs more than the rest of a small request.
const pool = /* @__PURE__ */ new Uint8Array(8192);
let left = 0;

/** URL-safe random characters. */
export function randomId(length: number): string {
  if (left < length) left = crypto.getRandomValues(pool).length;
  let id = "";
  while (id.length < length) id += alphabet.charAt((pool[--left] ?? 0) & 63);
  return id;
}
