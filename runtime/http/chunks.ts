/** A chunk costs some hundred bytes beside its own, so those under this size are not kept one by one. */
export const blockBytes = 16_384;

/** Gathers bytes in about their own size of memory, however finely the sender has cut them. */
export class Chunks {
  size = 0;
  readonly #pieces: Uint8Array[] = [];
  /** Where small chunks are copied to, and how much of it they fill. */
  #block: Uint8Array | undefined;
  #used = 0;

  add(chunk: Uint8Array): void {
    const isFirst = this.size === 0;
    this.size += chunk.length;
    if (isFirst || chunk.length >= blockBytes) {
      this.#seal();
      if (chunk.length > 0) this.#pieces.push(chunk);
      return;
    }
    if (!this.#block || this.#used + chunk.length > this.#block.length) {
      this.#seal();
      this.#block = new Uint8Array(Math.min(this.size * 2, blockBytes));
    }
    this.#block.set(chunk, this.#used);
    this.#used += chunk.length;
  }

  join(): Uint8Array {
    this.#seal();
    const pieces = this.#pieces;
    if (pieces.length === 1 && pieces[0]) return pieces[0];
    const whole = new Uint8Array(this.size);
    let at = 0;
    for (const piece of pieces) {
      whole.set(piece, at);
      at += piece.length;
    }
    return whole;
  }

  #seal(): void {
    if (!this.#block || this.#used === 0) return;
    this.#pieces.push(this.#block.subarray(0, this.#used));
    this.#block = this.#block.subarray(this.#used);
    this.#used = 0;
  }
}
