import { createWriteStream, rmSync } from "node:fs";
import { access, constants, lstat, realpath, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, extname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { randomId } from "../../random-id.js";
import type { Binding, BodyBinding } from "../../wire/binding.js";
import { bodiesOf } from "../../wire/media-types.js";
import { isRecord, own } from "../../wire/values.js";
import type { Host } from "../host.js";
import { fileError, UsageError } from "../usage-error.js";
import { printable, printableLine } from "./printable.js";

export type Content = Uint8Array | Blob | ReadableStream<Uint8Array>;

const isRaw = ({ kind }: BodyBinding): boolean => kind !== "encoded" && kind !== "multipart";

/** The first raw body of the method's responses, or the one that a result has. */
export function downloadOf({ responses }: Binding, result?: unknown): BodyBinding | undefined {
  const isGiven = ({ field }: BodyBinding): boolean =>
    field === undefined || !isRecord(result) || own(result, field) !== undefined;
  return responses.flatMap(({ body }) => bodiesOf(body)).find((body) => isRaw(body) && isGiven(body));
}

/** Whether the method may answer with another body in place of a raw one. */
export function isDownloadOptional({ responses }: Binding): boolean {
  return responses.some(({ body }) => !bodiesOf(body).every(isRaw));
}

const statOrNothing = (path: string, look = stat): Promise<Awaited<ReturnType<typeof stat>> | undefined> =>
  look(path).catch(() => undefined);

/** Where a download goes: a file, a folder, or `-`. It is checked first, so that no request is made in vain. */
export async function destinationOf(body: BodyBinding, save: string | undefined, host: Host): Promise<string> {
  if (save === undefined && host.stdout.isTerminal && body.kind !== "file") {
    throw new UsageError(
      "the result is raw bytes; give --save <path>, or redirect the output, or show it with --save -",
    );
  }
  const path = save ?? (host.stdout.isTerminal ? "." : "-");
  if (path === "-") return path;
  const facts = await statOrNothing(path);
  if (facts?.isDirectory() && body.kind !== "file")
    throw new UsageError(`--save needs a file's name; ${path} is a folder`);
  try {
    await access(facts || /[/\\]$/.test(path) ? path : dirname(path), constants.W_OK);
  } catch (error) {
    throw fileError("write", path, error);
  }
  return path;
}

/** The server's name for a file picks no folder, hides no file and replaces none. */
async function freePath(folder: string, wanted: string): Promise<string> {
  const name = wanted.replace(/^.*[/\\]/s, "").replace(/[\p{C}:*?"<>|]|^[.-]/gu, "_") || "download";
  const extension = extname(name);
  for (let count = 1; ; count++) {
    const path = join(folder, count === 1 ? name : `${basename(name, extension)}-${count}${extension}`);
    if (!(await statOrNothing(path, lstat))) return path;
  }
}

/** Removes a file if `kill` or a closed terminal ends the process, until the returned function is called. */
function removeIfKilled(path: string): () => void {
  const signals = ["SIGTERM", "SIGHUP"] as const;
  const leave = (signal: NodeJS.Signals): void => {
    // A program that listens for the signal decides for itself what follows.
    if (process.listenerCount(signal) > 0) return;
    rmSync(path, { force: true });
    process.kill(process.pid, signal);
  };
  for (const signal of signals) process.prependOnceListener(signal, leave);
  return () => signals.forEach((signal) => process.off(signal, leave));
}

/** A download that fails leaves what was at the path as it was. */
async function writeWhole(chunks: AsyncIterable<Uint8Array> | Uint8Array[], path: string): Promise<void> {
  const existing = await statOrNothing(path);
  if (existing && !existing.isFile()) return pipeline(chunks, createWriteStream(path));
  const target = existing ? await realpath(path) : path;
  const partial = join(dirname(target), `.${randomId(8)}.part`);
  const release = removeIfKilled(partial);
  try {
    await pipeline(chunks, createWriteStream(partial, { flags: "wx", mode: Number(existing?.mode ?? 0o666) }));
    await rename(partial, target);
  } finally {
    await rm(partial, { force: true }).finally(release);
  }
}

export async function download(content: Content, destination: string, { stdout, stderr }: Host): Promise<void> {
  const chunks =
    content instanceof Uint8Array
      ? [content]
      : ((content instanceof Blob ? content.stream() : content) as AsyncIterable<Uint8Array>);
  if (destination === "-") {
    const decoder = new TextDecoder();
    for await (const chunk of chunks) {
      stdout.write(
        stdout.isTerminal ? printable(decoder.decode(chunk, { stream: true }).replaceAll("\r\n", "\n")) : chunk,
      );
      await stdout.drained();
    }
    return;
  }
  const isFolder = (await statOrNothing(destination))?.isDirectory();
  const path = isFolder ? await freePath(destination, content instanceof File ? content.name : "") : destination;
  try {
    await writeWhole(chunks, path);
  } catch (error) {
    throw error instanceof Error && "syscall" in error ? fileError("write", path, error) : error;
  }
  if (isFolder || stderr.isTerminal) stderr.write(`Saved ${printableLine(path)}\n`);
}
