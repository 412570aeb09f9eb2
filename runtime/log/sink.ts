// Where the default logger's lines go. An output that fails or stalls costs lines, and never the process.

export interface Output {
  write(text: string): unknown;
  readonly isTTY?: boolean;
}

/** What an output has if it is a Node stream. */
interface Stream extends Output {
  readonly fd?: unknown;
  readonly writable?: boolean;
  readonly writableLength?: number;
  on?(event: "error", listener: () => void): unknown;
}

interface FileSystem {
  fstatSync(fd: number): unknown;
  writeSync(fd: number, data: string | Uint8Array): number;
}

interface Host {
  readonly stdout?: Output;
  readonly stderr?: Output;
  readonly env?: Record<string, string | undefined>;
  getBuiltinModule?(name: "node:fs"): FileSystem;
  emitWarning?(message: string): void;
}

export const host = (globalThis as { process?: Host }).process;

/** A reader that has taken nothing for this long does not keep the process alive. */
const patienceMs = 2000;
const longestRetryMs = 100;
/** A pipe takes this much whole or not at all, so no other writer's text lands inside a line. */
const atomicBytes = 4096;
const lineFeed = 10;

/**
 * Writes to a file descriptor, and keeps what a full pipe does not take. Node's own stream would keep it too, but its
 * pending write cannot be cancelled, and the process would never exit.
 */
class DescriptorWriter {
  /** The bytes that the reader has yet to take. */
  size = 0;
  readonly #fs: FileSystem;
  readonly #stream: Stream;
  readonly #onLost: (lines: number) => void;
  #head: Buffer = Buffer.alloc(0);
  #tail: string[] = [];
  #progressAt = 0;
  #isMidLine = false;

  constructor(fs: FileSystem, stream: Stream, onLost: (lines: number) => void) {
    this.#fs = fs;
    this.#stream = stream;
    this.#onLost = onLost;
  }

  /** Throws where the output has failed. */
  write(line: string): void {
    // A disk that filled up may have taken half a line.
    const text = this.size === 0 && this.#isMidLine ? `\n${line}` : line;
    const length = Buffer.byteLength(text);
    if (this.size > 0) {
      this.#tail.push(text);
      this.size += length;
      return;
    }
    const written = this.#attempt(text);
    if (written > 0) this.#isMidLine = written < length;
    if (written === length) return;
    this.#head = Buffer.from(text).subarray(written);
    this.size = length - written;
    this.#progressAt = performance.now();
    this.#retry();
  }

  /** Gives the number of bytes that were taken. */
  #attempt(data: string | Uint8Array): number {
    // The console's text is waiting, perhaps in the middle of a line.
    if (this.#stream.writableLength) return 0;
    try {
      return this.#fs.writeSync(this.#stream.fd as number, data);
    } catch (error) {
      if ((error as { code?: unknown }).code === "EAGAIN") return 0;
      throw error;
    }
  }

  #retry(): void {
    const stalledMs = performance.now() - this.#progressAt;
    const timer = setTimeout(() => this.#flush() || this.#retry(), Math.min(stalledMs, longestRetryMs));
    if (stalledMs > patienceMs) timer.unref();
  }

  /** Whether nothing is left. */
  #flush(): boolean {
    try {
      while (this.size > 0) {
        if (this.#head.length === 0) this.#head = Buffer.from(this.#tail.splice(0).join(""));
        const head = this.#head;
        const written = this.#attempt(head.subarray(0, head.lastIndexOf(lineFeed, atomicBytes - 1) + 1 || head.length));
        if (written === 0) return false;
        this.#isMidLine = head[written - 1] !== lineFeed;
        this.#head = head.subarray(written);
        this.size -= written;
        this.#progressAt = performance.now();
      }
    } catch {
      this.#onLost(this.#head.filter((byte) => byte === lineFeed).length + this.#tail.splice(0).length);
      this.size = 0;
    }
    this.#head = Buffer.alloc(0);
    return true;
  }
}

/** The file system, where the output is a standard stream on a pipe or a file. A terminal needs Node's stream. */
function fileSystemOf(output: Stream): FileSystem | undefined {
  if (output.isTTY || typeof output.fd !== "number" || (output !== host?.stderr && output !== host?.stdout))
    return undefined;
  try {
    const fs = host.getBuiltinModule?.("node:fs");
    // Some hosts only imitate the standard streams.
    fs?.fstatSync(output.fd);
    return fs;
  } catch {
    return undefined;
  }
}

/** One output, with the count of the lines that it has lost since it last took one. */
class Sink {
  readonly #output: Stream;
  readonly #descriptor: DescriptorWriter | undefined;
  #dropped = 0;

  constructor(output: Stream) {
    const fs = fileSystemOf(output);
    this.#output = output;
    this.#descriptor = fs && new DescriptorWriter(fs, output, (lines) => (this.#dropped += lines));
    // An `error` event that nobody hears ends the process.
    output.on?.("error", () => this.#dropped++);
  }

  /** `notice` gives the line that reports a loss, which goes out before the first line after it. */
  write(line: string, maxBufferedBytes: number, notice: (dropped: number) => string): void {
    const output = this.#output;
    // Test runners and process managers replace `write` to collect the text.
    const descriptor = Object.hasOwn(output, "write") ? undefined : this.#descriptor;
    const isOpen = descriptor !== undefined || output.writable !== false;
    if (!isOpen || (descriptor?.size ?? output.writableLength ?? 0) >= maxBufferedBytes) {
      this.#dropped++;
      return;
    }
    try {
      if (this.#dropped > 0) (descriptor ?? output).write(notice(this.#dropped));
      this.#dropped = 0;
      (descriptor ?? output).write(line);
    } catch {
      this.#dropped++;
    }
  }
}

const sinks = new WeakMap<Output, Sink>();

/** Loggers that share an output share its sink, so their lines keep their order. */
export function sinkOf(output: Output): Pick<Sink, "write"> {
  const sink = sinks.get(output) ?? new Sink(output);
  sinks.set(output, sink);
  return sink;
}
