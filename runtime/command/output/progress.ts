import { lazyStream } from "../lazy-stream.js";
import type { Channel } from "./channel.js";

/** A transfer is long once it has taken this time or moved this much. */
const long = { ms: 500, bytes: 4 * 1024 * 1024 };
const redrawMs = 100;

export function sizeText(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return power === 0 ? `${bytes} B` : `${(bytes / 1000 ** power).toFixed(1)} ${"kMGT".charAt(power - 1)}B`;
}

/** One line on a terminal that follows a long transfer, and is wiped at its end. Elsewhere it does nothing. */
export class Progress {
  readonly #channel: Channel;
  #drawnAt: number | undefined;

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  watch(stream: ReadableStream<Uint8Array>, label = "Uploading", total?: number): ReadableStream<Uint8Array> {
    return this.#channel.isTerminal ? lazyStream(this.#count(stream, label, total)) : stream;
  }

  /** The blob stays a blob, so that the request has its length and can be repeated. */
  watchBlob<Content extends Blob>(blob: Content): Content {
    const open = blob.stream.bind(blob) as () => ReadableStream<Uint8Array>;
    return Object.defineProperty(blob, "stream", { value: () => this.watch(open(), "Uploading", blob.size) });
  }

  watchResponse(response: Response): Response {
    if (!this.#channel.isTerminal || !response.ok || !response.body) return response;
    const length = response.headers.has("content-encoding") ? 0 : Number(response.headers.get("content-length"));
    const body = response.body as ReadableStream<Uint8Array>;
    return new Response(this.watch(body, "Downloading", length), response);
  }

  clear(): void {
    if (this.#drawnAt !== undefined) this.#channel.write("\r\x1b[K");
    this.#drawnAt = undefined;
  }

  async *#count(chunks: AsyncIterable<Uint8Array>, label: string, total = 0): AsyncGenerator<Uint8Array> {
    const start = Date.now();
    let moved = 0;
    try {
      for await (const chunk of chunks) {
        moved += chunk.length;
        const now = Date.now();
        if ((now - start >= long.ms || moved >= long.bytes) && now - (this.#drawnAt ?? 0) >= redrawMs) {
          const share = total > 0 ? ` of ${sizeText(total)} (${Math.floor((moved / total) * 100)}%)` : "";
          const speed = sizeText(Math.round((moved * 1000) / Math.max(now - start, 1)));
          this.#channel.write(`\r\x1b[K${label} ${sizeText(moved)}${share}, ${speed}/s`);
          this.#drawnAt = now;
        }
        yield chunk;
      }
    } finally {
      this.clear();
    }
  }
}
