import { randomUUID } from "node:crypto";
import { createWriteStream, openAsBlob } from "node:fs";
import { readdir, rename, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { NotFoundError, type Entry, type StoreService } from "../gen/index.js";

function notFound(error: NodeJS.ErrnoException): never {
  throw error.code === "ENOENT" ? new NotFoundError("no such file") : error;
}

/** An uploaded file's name is the sender's text, and could name another folder. */
const safeName = (name: string): string => name.replace(/^\W|[^\w.-]/g, "_").slice(0, 100) || "_";

export function createStoreService(folder: string): StoreService {
  async function entry(name: string): Promise<Entry> {
    const { size, mtime } = await stat(join(folder, name));
    return { name, size, savedAt: mtime };
  }

  /** Reads nothing until the caller takes it. */
  async function read(name: string): Promise<Blob> {
    await entry(name).catch(notFound);
    return openAsBlob(join(folder, name));
  }

  /** An upload that is cut leaves the earlier file whole. */
  async function save(name: string, data: ReadableStream<Uint8Array>): Promise<Entry> {
    const partial = join(folder, `.${randomUUID()}`);
    try {
      await pipeline(data, createWriteStream(partial));
      await rename(partial, join(folder, name));
    } finally {
      await rm(partial, { force: true });
    }
    return entry(name);
  }

  return {
    async list() {
      const names = (await readdir(folder)).filter((name) => !name.startsWith("."));
      return Promise.all(names.sort().map(entry));
    },
    upload: ({ files }) => Promise.all(files.map((file) => save(safeName(file.name), file.stream()))),
    put: ({ name, data }) => save(name, data),
    async get({ name }) {
      const data = await read(name);
      return { size: data.size, data };
    },
    download: async ({ name }) => new File([await read(name)], name),
    remove: ({ name }) => rm(join(folder, name)).catch(notFound),
  };
}
