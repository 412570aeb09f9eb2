import { Writable } from "node:stream";
import type { CliOptions, CliOutput } from "../options.js";

const styles = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 } as const;
export type Style = keyof typeof styles;

/** Standard output or standard error. */
export class Channel {
  readonly isTerminal: boolean;
  readonly hasColor: boolean;
  readonly columns: number;
  /** Why writing stopped, such as a reader that left. */
  failure: NodeJS.ErrnoException | undefined;
  readonly #output: CliOutput;
  readonly #onFailure: (() => void) | undefined;
  #written: Promise<void> = Promise.resolve();

  constructor(output: CliOutput, env: NonNullable<CliOptions["env"]>, onFailure?: () => void) {
    this.#output = output;
    this.#onFailure = onFailure;
    this.isTerminal = output.isTTY === true;
    this.hasColor = this.isTerminal && !env.NO_COLOR && env.TERM !== "dumb";
    // A terminal that does not know its size says 0.
    this.columns = Math.max(output.columns ?? 0, 0) || 100;
    if (output instanceof Writable) output.on("error", this.#fail);
  }

  paint(style: Style, text: string): string {
    return this.hasColor ? `\x1b[${styles[style]}m${text}\x1b[0m` : text;
  }

  write(chunk: string | Uint8Array): void {
    const output = this.#output;
    if (this.failure) return;
    if (!(output instanceof Writable)) {
      output.write(chunk);
      return;
    }
    this.#written = new Promise((resolve) => {
      output.write(chunk, (error) => {
        if (error) this.#fail(error);
        resolve();
      });
    });
  }

  /** Resolves once the reader has taken all that was written. */
  drained(): Promise<void> {
    return this.#written;
  }

  async close(): Promise<void> {
    await this.#written;
    // A stream that has failed may still emit the error, which would end the process if nothing listened.
    if (!this.failure && this.#output instanceof Writable) this.#output.off("error", this.#fail);
  }

  readonly #fail = (error: Error): void => {
    this.failure ??= error;
    this.#onFailure?.();
  };
}
