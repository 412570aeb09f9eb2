import { gzipSync } from "node:zlib";
import { build as bundle } from "esbuild";
import { api, bearer, error, method, service } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { generateInto, root } from "../../../support/build.js";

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

async function bundled(services) {
  const { dir } = await generateInto(api("notes", { servers: ["https://notes.example.test"], services }));
  const { outputFiles, metafile } = await bundle({
    stdin: { contents: 'export { createNotesClient } from "./client.ts";', resolveDir: dir },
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

test("one JSON service's client is under 6,000 bytes, however many other services there are", async () => {
  const [alone, among] = [await bundled([notes]), await bundled([notes, ...others])];
  expect(alone.size).toBeLessThan(6000);
  expect(among.size).toBeLessThan(6000);
  expect(among.text).not.toMatch(/other/i);
  expect(
    among.read.filter((path) =>
      /node_modules|runtime\/(http\/(?!client\/)|node|validate)|server\.ts|validators/.test(path),
    ),
  ).toEqual([]);
});
