import type { IdempotencyStore } from "../endpoint/idempotency/options.js";
import { refuseUnknown } from "../options.js";

interface MemoryOptions {
  /** When its rows take about this much, new keys get 503 until old ones expire. Default: 64 MiB. */
  readonly maxBytes?: number | undefined;
}

interface Row {
  readonly text: string;
  expiresAt: number;
}

/** A character may take two bytes, and the id and the entry take the rest. */
const sizeOf = (text: string): number => 2 * text.length + 200;

/** Keeps keys in this process, and loses them when it ends. For development, tests, and a server with one instance. */
export function memoryStore(options: MemoryOptions = {}): IdempotencyStore {
  refuseUnknown("memoryStore", options, ["maxBytes"]);
  const { maxBytes = 64 * 2 ** 20 } = options;
  if (typeof maxBytes !== "number" || !(maxBytes > 0)) throw new TypeError("maxBytes must be a number above 0.");
  const rows = new Map<string, Row>();
  let bytes = 0;
  let sweptAt = Date.now();

  function remove(id: string): void {
    const row = rows.get(id);
    if (row) bytes -= sizeOf(row.text);
    rows.delete(id);
  }

  function put(id: string, text: string, ms: number): void {
    remove(id);
    rows.set(id, { text, expiresAt: Date.now() + ms });
    bytes += sizeOf(text);
  }

  function find(id: string): Row | undefined {
    const row = rows.get(id);
    return row && row.expiresAt > Date.now() ? row : undefined;
  }

  function sweep(): void {
    const now = Date.now();
    if (Math.abs(now - sweptAt) < (bytes < maxBytes ? 60_000 : 1000)) return;
    sweptAt = now;
    for (const [id, { expiresAt }] of rows) if (expiresAt <= now) remove(id);
  }

  return {
    claim(id, claim, ms) {
      const row = find(id);
      if (row) return Promise.resolve(row.text);
      sweep();
      // Dropping an old row to make room would let its call run twice.
      if (bytes >= maxBytes) return Promise.reject(new Error(`memoryStore is full (maxBytes is ${maxBytes}).`));
      put(id, claim, ms);
      return Promise.resolve(claim);
    },
    renew(id, claim, ms) {
      const row = find(id);
      if (row?.text === claim) row.expiresAt = Date.now() + ms;
      return Promise.resolve(row?.text === claim);
    },
    complete(id, claim, outcome, ms) {
      const isFree = [undefined, claim, outcome].includes(find(id)?.text);
      if (isFree) put(id, outcome, ms);
      return Promise.resolve(isFree);
    },
    release(id, claim) {
      if (rows.get(id)?.text === claim) remove(id);
      return Promise.resolve();
    },
  };
}
