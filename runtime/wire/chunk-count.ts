import { ServiceError } from "../errors/service-error.js";

/** Counts a body's chunks. Node's parser spends over a microsecond on each, whatever its size. */
export class ChunkCount {
  refusal: ServiceError | undefined;
  readonly #onRefusal: (refusal: ServiceError) => void;
  readonly #limit: number;
  #chunks = 0;
  #bytes = 0;

  constructor(limit: number, onRefusal: (refusal: ServiceError) => void) {
    this.#onRefusal = onRefusal;
    this.#limit = limit;
  }

  /** False from the chunk that passes the limit on. A `push` that says so stops the parser. */
  admits({ length }: Uint8Array): boolean {
    if (this.refusal) return false;
    this.#bytes += length;
    // A little under 2, since a read of the socket may cut a chunk in two.
    if (++this.#chunks <= this.#limit || this.#bytes >= this.#chunks * 1.875) return true;
    const message = `body has more than ${this.#limit} chunks, which average under 2 bytes (limits.tinyChunks); send larger ones`;
    this.refusal = new ServiceError("request_too_large", message, { status: 413 });
    this.#onRefusal(this.refusal);
    return false;
  }
}
