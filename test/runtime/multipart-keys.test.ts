import axios from "axios";
import { api, method, service } from "goats/dsl";
import { recordingLogger } from "goats/log";
import { serve } from "goats/node";
import { afterAll, expect, test } from "vitest";
import * as z from "zod";
import { build } from "../support/build.js";

const payload = {
  files: z.array(z.file()).optional(),
  cover: z.file().optional(),
  title: z.string().optional(),
  tags: z.array(z.string()).optional(),
  owner: z.object({ city: z.string(), since: z.date(), floors: z.array(z.int()) }).optional(),
  places: z.array(z.object({ lat: z.number(), isHome: z.boolean() })).optional(),
  counts: z.record(z.string(), z.int()).optional(),
};
const methods = { upload: method({ payload, http: "POST /" }) };
const gen = await build(api("keys", { services: [service("store", { methods })] }));
let uploaded;
const store = { upload: (given) => void (uploaded = given) };
const running = await serve(gen.createServer({ services: { store }, log: recordingLogger() }), { port: 0 });
afterAll(running.close);

async function send(data, formSerializer = {}) {
  const response = await axios.postForm(running.url, data, { formSerializer, proxy: false, validateStatus: null });
  return response.status === 204 ? uploaded : response.data;
}

const fields = {
  title: "007",
  tags: ["a", "b,c"],
  owner: { city: "Zürich", since: new Date(0), floors: [1, 2] },
  places: [
    { lat: 1.5, isHome: true },
    { lat: -2, isHome: false },
  ],
  counts: { a: 1, b: 2 },
};

test.each([{}, { indexes: true }, { indexes: null }, { dots: true }, { dots: true, indexes: true }])(
  "a form arrives whole as axios writes it with %j",
  async (formSerializer) => {
    const { files, ...rest } = await send({ ...fields, files: [Buffer.from("1"), Buffer.from("2")] }, formSerializer);
    expect(rest).toEqual(fields);
    expect(await Promise.all(files.map((file) => file.text()))).toEqual(["1", "2"]);
  },
);

test("axios's name{} is JSON, and name[] fits a single file", async () => {
  const given = await send({ "owner{}": fields.owner, "tags{}": fields.tags, "cover[]": [Buffer.from("1")] });
  expect(given).toEqual({ owner: fields.owner, tags: fields.tags, cover: expect.any(File) });
});

test.each([
  [{ "files[1]": Buffer.from("1") }, "body.files has no item 0"],
  [{ title: { a: "b" } }, "body.title takes one value"],
  [{ owner: "{}", "owner[city]": "a" }, "body.owner was sent both as one value and by its keys"],
  [{ counts: { a: { b: 1 } } }, "body.counts.a takes one value"],
  [{ places: [{ lat: "north", isHome: true }] }, "body.places[0].lat"],
])("%j is refused with its cause", async (data, cause) => {
  expect((await send(data)).message).toContain(cause);
});
