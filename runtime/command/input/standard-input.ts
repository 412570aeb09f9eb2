import { addAbortSignal, Readable } from "node:stream";
import type { CliOptions } from "../options.js";
import { fileError, UsageError } from "../usage-error.js";

/** Standard input, which one reader may have, and which lets go when the command ends. */
export class StandardInput {
  readonly #source: CliOptions["stdin"];
  readonly #signal: AbortSignal;
  #reader: string | undefined;

  constructor(source: CliOptions["stdin"], signal: AbortSignal) {
    this.#source = source;
    this.#signal = signal;
  }

  get isTerminal(): boolean {
    return ((this.#source ?? process.stdin) as { isTTY?: boolean }).isTTY === true;
  }

  /** Keeps it for one purpose, and gives its bytes when they are asked for. */
  take(reader: string): AsyncIterable<Uint8Array> {
    if (this.#reader) throw new UsageError(`${this.#reader} and ${reader} both read standard input; put one in a file`);
    this.#reader = reader;
    return this.#read();
  }

  async *#read(): AsyncGenerator<Uint8Array> {
    const source = this.#source ?? process.stdin;
    const stream = addAbortSignal(this.#signal, source instanceof Readable ? source : Readable.from(source));
    try {
      for await (const chunk of stream as AsyncIterable<string | Uint8Array>) {
        yield typeof chunk === "string" ? Buffer.from(chunk) : chunk;
      }
    } catch (error) {
      throw fileError("read", "standard input", error);
    }
  }
}
