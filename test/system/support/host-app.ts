// The project on which the recipes of docs/deploying.md are followed.
import { mkdirSync, symlinkSync, chmodSync } from "node:fs";
import { dirname, join } from "node:path";
import { Readable } from "node:stream";
import { expect } from "vitest";
import { build } from "../../support/build.js";
import { put } from "../../support/project.js";
import { page, section } from "./follow-page.js";
import { copyPackage } from "./package.js";

const design = `import { api, error, method, service } from "goats/dsl";
import * as z from "zod";

const name = z.string().refine((text) => text !== "nobody", "must be somebody");
const methods = {
  hello: method({ payload: { name }, result: z.string(), http: "GET /hello/{name}" }),
  rename: method({ payload: { name }, errors: [error("taken", { status: 409 })], http: "PUT /name" }),
  upload: method({ payload: { file: z.file() }, result: z.string(), http: "POST /upload" }),
  wait: method({ payload: { ms: z.int() }, result: z.string(), http: "POST /wait" }),
  count: method({ payload: { pauseMs: z.int() }, streamingResult: z.int(), http: "GET /count" }),
  signals: method({ result: z.array(z.string()), http: "GET /signals" }),
};
export default api("host", { services: [service("app", { methods })] });
`;

const server = (extension: string) => `import type { Context } from "goats";
import { TakenError } from "../gen/index${extension}";
import { createServer } from "../gen/server${extension}";

const sleep = (ms: number) => new Promise((done) => setTimeout(done, ms));
const aborted: string[] = [];
const watch = (ctx: Context) => ctx.signal.addEventListener("abort", () => aborted.push(ctx.method));

export const server = createServer({
  limits: { stallMs: 8000 },
  services: {
    app: {
      hello: ({ name }, ctx) => (watch(ctx), "Hello, " + name),
      rename: () => Promise.reject(new TakenError()),
      upload: async ({ file }) => file.name + ": " + (await file.text()),
      wait: ({ ms }, ctx) => (watch(ctx), sleep(ms).then(() => "done")),
      async *count({ pauseMs }, ctx) {
        watch(ctx);
        yield 1;
        await sleep(pauseMs);
        yield 2;
      },
      signals: () => aborted,
    },
  },
});
`;

export const recipe = (host: string) => section(page("docs/deploying.md"), host);

/** `links` gives the targets of paths in the project's node_modules. Other packages are found in goats's own. */
export async function hostApp(extension: ".js" | ".ts" | "", links: Record<string, string> = {}) {
  const { project: folder, createClient } = await build(design);
  put(folder, { "package.json": '{ "type": "module" }', "src/server.ts": server(extension) });
  await copyPackage(folder);
  const goats = join(folder, "node_modules/goats/dist/cli/main.js");
  chmodSync(goats, 0o755);
  for (const [path, target] of Object.entries({ ".bin/goats": goats, ...links })) {
    mkdirSync(dirname(join(folder, "node_modules", path)), { recursive: true });
    symlinkSync(target, join(folder, "node_modules", path));
  }
  return { folder, clientOf: (url: string) => createClient({ url, retries: 0 }).app };
}

type Client = ReturnType<Awaited<ReturnType<typeof hostApp>>["clientOf"]>;

export async function expectToServe(app: Client) {
  expect(await app.hello({ name: "Zoë" })).toBe("Hello, Zoë");
  await expect(app.hello({ name: "nobody" })).rejects.toThrow("must be somebody");
  await expect(app.rename({ name: "Ada" })).rejects.toMatchObject({ name: "taken", status: 409 });
  expect(await app.upload({ file: new File(["text"], "a.txt") })).toBe("a.txt: text");
  expect(await Readable.from(app.count({ pauseMs: 0 })).toArray()).toEqual([1, 2]);
  expect(await app.signals(), "ctx.signal fired after a 200").toEqual([]);

  for await (const _ of app.count({ pauseMs: 2000 })) break;
  await expect.poll(() => app.signals(), { timeout: 30_000 }).toEqual(["count"]);
}
