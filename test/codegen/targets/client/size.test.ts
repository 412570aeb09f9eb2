import { gzipSync } from "node:zlib";
import { build as bundle } from "esbuild";
import { api, bearer, error, interceptor, method, service } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { generateInto, root } from "../../../support/build.js";
import { sdkOf } from "../../../support/sdk.js";

const Note = z
  .object({
    id: z.uuid(),
    title: z.string(),
    tags: z.array(z.string()),
    state: z.enum(["open", "done"]),
    addedAt: z.date(),
  })
  .meta({ id: "Note" });
const NewNote = Note.omit({ id: true, addedAt: true });
const errors = [error("not_found", { status: 404, meta: { id: z.string() } })];
const id = z.uuid();

const notes = service("notes", {
  http: { path: "/notes" },
  security: [bearer("jwt")],
  methods: {
    list: method({
      payload: { tag: z.string().optional(), limit: z.int().default(20) },
      result: z.array(Note),
      http: "GET /",
    }),
    show: method({ payload: { id }, result: Note, errors, http: "GET /{id}" }),
    add: method({ payload: NewNote, result: Note, http: { route: "POST /", status: 201 } }),
    update: method({ payload: NewNote.extend({ id }), result: Note, errors, http: "PUT /{id}" }),
    remove: method({ payload: { id }, errors, http: "DELETE /{id}" }),
  },
});

const others = Array.from({ length: 20 }, (_, index) => {
  const Other = z.object({ [`other${index}`]: z.union([z.bigint(), z.boolean()]) }).meta({ id: `Other${index}` });
  const get = method({
    result: Other,
    security: [bearer(`other${index}`)],
    errors: [error(`other_${index}`, { meta: { Other } })],
    http: `GET /other/${index}`,
  });
  return service(`other${index}`, { methods: { get } });
});

const designOf = (services) => api("notes", { servers: ["https://notes.example.test"], services });

async function bundled(dir: string, entry: string) {
  const { outputFiles, metafile } = await bundle({
    stdin: { contents: `export { createNotesClient } from "${entry}";`, resolveDir: dir },
    alias: { "goats/internal": `${root}dist/runtime`, goats: `${root}dist/runtime` },
    bundle: true,
    minify: true,
    format: "esm",
    platform: "browser",
    write: false,
    metafile: true,
  });
  const { contents, text } = outputFiles[0]!;
  return { size: gzipSync(contents).length, text, read: Object.keys(metafile.inputs) };
}

test("one JSON service's client is under 6 KB, however many other services there are", async () => {
  const client = async (services) => bundled((await generateInto(designOf(services))).dir, "./client.ts");
  const [alone, among] = [await client([notes]), await client([notes, ...others])];
  expect(alone.size).toBeLessThan(6 * 1024);
  expect(among.size).toBeLessThan(6 * 1024);
  expect(among.text).not.toMatch(/other/i);
  expect(
    among.read.filter((path) =>
      /node_modules|runtime\/(http\/(?!client\/)|node|validate)|server\.ts|validators/.test(path),
    ),
  ).toEqual([]);
});

test("from an SDK it is at most 6 KB, whatever features the other services use", async () => {
  const methods = {
    watch: method({ streamingResult: z.bigint(), http: "GET /watch" }),
    talk: method({ streamingPayload: z.string(), streamingResult: z.string(), http: "GET /talk" }),
    upload: method({
      payload: { file: z.file() },
      clientInterceptors: [interceptor("sign", {})],
      http: "POST /upload",
    }),
    xml: method({ result: { a: z.int() }, http: { route: "GET /xml", response: { contentType: "application/xml" } } }),
  };
  const { dir, files } = await sdkOf(designOf([notes, ...others, service("rich", { methods })]), {
    emit: { cli: true },
  });
  // This stands in for the SDK's build, which the system tests run.
  const code = Object.keys(files).filter((path) => /^src\/.*(?<!\.d)\.[jt]s$/.test(path));
  await bundle({ entryPoints: code, absWorkingDir: dir, outdir: "dist/esm" });
  const { size, text } = await bundled(dir, "./dist/esm/index.js");
  expect(size).toBeLessThanOrEqual(6 * 1024);
  expect(text).not.toMatch(/other|user-agent/i);
});
