// An API with every kind of upload and download.
import { api, byteStream, method, service } from "goats/dsl";
import { recordingLogger } from "goats/log";
import { serve } from "goats/node";
import { onTestFinished } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";

export const transfers = service("transfers", {
  methods: {
    rawUp: method({ payload: byteStream(), result: z.int(), http: "PUT /raw" }),
    sized: method({
      payload: { length: z.int(), data: byteStream() },
      http: { route: "PUT /sized", headers: { length: "Content-Length" }, body: "data" },
    }),
    fileUp: method({ payload: z.file(), result: z.int(), http: { route: "PUT /file", bodyLimit: 1000 } }),
    formUp: method({ payload: { file: z.file() }, result: z.int(), http: { route: "PUT /form", bodyLimit: 1000 } }),
    rawDown: method({ result: byteStream(), http: "GET /raw" }),
    fileDown: method({ result: z.file(), http: "GET /file" }),
  },
});

export const built = await build(api("transfers", { services: [transfers] }));

export async function sizeOf(stream) {
  let size = 0;
  for await (const chunk of stream) size += chunk.length;
  return size;
}

const usual = {
  rawUp: sizeOf,
  sized: async ({ data }) => void (await sizeOf(data)),
  fileUp: ({ size }) => size,
  formUp: ({ file }) => file.size,
  rawDown: () => new Blob(["whole"]),
  fileDown: () => new File(["whole"], "a.txt"),
};

/** Serves on a free port until the test ends. */
export async function serveTransfers(methods = {}, options = {}, serveOptions = {}) {
  const log = recordingLogger();
  const server = built.createServer({ services: { transfers: { ...usual, ...methods } }, log, ...options });
  const running = await serve(server, { port: 0, signals: [], limits: { shutdownMs: 2000 }, ...serveOptions });
  onTestFinished(() => running.close());
  return { server, log, running, url: running.url, client: built.createClient({ url: running.url }).transfers };
}

/** A stream that has one chunk, and whose rest the test decides. */
export function heldStream() {
  let controller;
  const stream = new ReadableStream({ start: (given) => (controller = given).enqueue(new Uint8Array(3)) });
  return { stream, controller };
}
