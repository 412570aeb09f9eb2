import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { serve } from "goats/node";
import { afterAll } from "vitest";
import { build } from "../support/build.js";
import { runIn } from "./run.js";
import design from "./transfers-design.js";

export const gen = await build(design);
export const received: unknown[] = [];
/** How many producers are running. */
export const producers = { open: 0 };

export const pattern = (size: number) => Buffer.alloc(size, Buffer.from([0, 0x1b, 0xff, 13, 10, 97]));
const facts = async (file: File) => ({ name: file.name, type: file.type, text: await file.text() });

const server = gen.createServer({
  services: {
    feed: {
      async *watch({ count = Infinity, then }, ctx) {
        producers.open++;
        try {
          for (let n = 1; n <= count; n++) yield { n, text: "a\nb" };
          if (then === "fail") throw new gen.exports.GoneError("it went");
          if (then === "wait" && !ctx.signal.aborted) await once(ctx.signal, "abort");
        } finally {
          producers.open--;
        }
      },
      async *echo(messages) {
        for await (const { text } of messages) {
          if (text === "bye") return;
          yield { text: text.toUpperCase() };
        }
      },
      async total(messages) {
        let total = 0;
        for await (const value of messages) total += value;
        return total;
      },
    },
    files: {
      async upload({ photo, others = [], ...rest }) {
        received.push({ photo: await facts(photo), others: await Promise.all(others.map(facts)), ...rest });
      },
      put: async ({ data }) => void received.push((await buffer(data)).toString("hex")),
      post: (data) => void received.push(Buffer.from(data).toString("hex")),
      embed: ({ data }) => void received.push(Buffer.from(data).toString("hex")),
      note: (text) => void received.push(text),
      get({ size, fail }) {
        const chunks = [pattern(size)];
        const pull = (controller) =>
          chunks.length > 0
            ? controller.enqueue(chunks.pop())
            : fail
              ? controller.error(new Error("cut"))
              : controller.close();
        return { tag: "v1", data: new ReadableStream({ pull }, { highWaterMark: 0 }) };
      },
      named: ({ name }) => new File(["hello"], name, { type: "text/plain" }),
    },
  },
  log: {
    info() {},
    error() {},
    child() {
      return this;
    },
  },
});

const running = await serve(server, { port: 0, host: "127.0.0.1" });
afterAll(() => running.close());
export const url = String(running.url);

export async function store(command: string | string[], options = {}) {
  received.length = 0;
  const outcome = await runIn(gen, command, { env: { STORE_URL: url }, ...options });
  return { ...outcome, sent: [...received] };
}

export async function saved(name: string, contents: string | Buffer) {
  await writeFile(join(gen.project, name), contents);
  return join(gen.project, name);
}
