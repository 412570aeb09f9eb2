import { createReadStream, openAsBlob } from "node:fs";
import { access, constants, stat } from "node:fs/promises";
import { basename } from "node:path";
import { buffer } from "node:stream/consumers";
import { lookup } from "mrmime";
import type { Progress } from "../output/progress.js";
import { lazyStream } from "../lazy-stream.js";
import { fileError } from "../usage-error.js";
import type { StandardInput } from "./standard-input.js";

export interface Upload {
  /** `-` for standard input. */
  readonly path: string;
  /** Set for a `File`. */
  readonly file?: File;
}

/** Opens the files that a command names. The path `-` is standard input. */
export class LocalFiles {
  readonly uploads: Upload[] = [];
  readonly #stdin: StandardInput;
  readonly #progress: Progress;

  constructor(stdin: StandardInput, progress: Progress) {
    this.#stdin = stdin;
    this.#progress = progress;
  }

  chunks(path: string, reader: string): AsyncIterable<Uint8Array> {
    return path === "-" ? this.#stdin.take(reader) : readFile(path);
  }

  async bytes(path: string, reader: string): Promise<Uint8Array> {
    this.uploads.push({ path });
    return new Uint8Array(await buffer(this.chunks(path, reader)));
  }

  /** `photo.png`, or `photo;type=image/png` as in curl. */
  async file(argument: string, reader: string): Promise<File> {
    const [path, type] = splitType(argument);
    const content = (await openOnDisk(path, type)) ?? (await buffer(this.chunks(path, reader)));
    const file = new File([content], path === "-" ? "stdin" : basename(path), { type });
    this.uploads.push({ path, file });
    return this.#progress.watchBlob(file);
  }

  async byteStream(argument: string, reader: string): Promise<Blob | ReadableStream<Uint8Array>> {
    const [path, type] = splitType(argument);
    const blob = await openOnDisk(path, type);
    this.uploads.push({ path });
    return blob ? this.#progress.watchBlob(blob) : this.#progress.watch(lazyStream(this.chunks(path, reader)));
  }
}

function splitType(argument: string): [path: string, type: string] {
  const [, path = argument, type] = /^(.*);type=([\w.+-]+\/.+)$/s.exec(argument) ?? [];
  return [path, type ?? lookup(path) ?? "application/octet-stream"];
}

async function* readFile(path: string): AsyncGenerator<Uint8Array> {
  try {
    yield* createReadStream(path) as AsyncIterable<Uint8Array>;
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** A blob that stays on the disk until it is sent, or undefined for what can be read only once, such as a pipe. */
async function openOnDisk(path: string, type: string): Promise<Blob | undefined> {
  if (path === "-") return undefined;
  try {
    await access(path, constants.R_OK);
    const facts = await stat(path);
    if (facts.isDirectory()) throw new Error("it is a folder");
    const blob = facts.isFile() ? await openAsBlob(path, { type }) : undefined;
    // Node 20 gives a file past 4 GiB the wrong size.
    return blob?.size === facts.size ? blob : undefined;
  } catch (error) {
    throw fileError("read", path, error);
  }
}
