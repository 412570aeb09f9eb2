import { api, bytes, byteStream, method, service } from "goats/dsl";
import { recordingLogger } from "goats/log";
import { serve } from "goats/node";
import { afterAll, describe, expect, test } from "vitest";
import * as z from "zod";
import { build } from "../support/build.js";
import { gate } from "../support/lab.js";

const methods = {
  upload: method({
    payload: {
      album: z.string(),
      cover: z.file().max(10).mime(["image/png"]),
      pages: z.array(z.file()).optional(),
      title: z.string().optional(),
      thumb: bytes().optional(),
      isPublic: z.boolean().default(false),
      tags: z.array(z.string()).optional(),
      places: z.array(z.object({ lat: z.number() })).optional(),
      owner: z.object({ since: z.date() }).nullable().optional(),
    },
    http: "POST /albums/{album}",
  }),
  pipe: method({
    payload: { type: z.string().optional(), data: byteStream() },
    result: { type: z.string().optional(), data: byteStream() },
    http: {
      route: "POST /pipe",
      headers: { type: "Content-Type" },
      body: "data",
      response: { headers: { type: "Content-Type" }, body: "data" },
    },
  }),
  count: method({ payload: byteStream(), result: z.int(), http: { route: "PUT /count", bodyLimit: 100 } }),
  feed: method({ result: byteStream(), http: "GET /feed" }),
  file: method({ payload: z.file(), result: z.file(), http: "POST /file" }),
  image: method({
    payload: bytes(),
    result: bytes(),
    http: { route: "POST /image", contentType: "image/png", response: { contentType: "image/png" } },
  }),
};
const gen = await build(api("binary", { services: [service("store", { methods })] }));

let uploaded;
let feed;
const same = (payload) => payload;
const count = async (data) => (await new Response(data).arrayBuffer()).byteLength;
const store = {
  upload: (payload) => void (uploaded = payload),
  pipe: same,
  count,
  feed: (ctx) => feed(ctx),
  file: same,
  image: same,
};
const log = recordingLogger();
const server = gen.createServer({
  services: { store },
  log,
  limits: { multipartBytes: 100_000, multipartParts: 20, bodyBytes: 1000 },
});
const running = await serve(server, { port: 0 });
afterAll(running.close);

const png = (text = "png", name = "a.png") => new File([text], name, { type: "image/png" });
const opened = async (file) => [file.name, file.type, await file.text()];
const part = (name, text, more = "") =>
  `--b\r\nContent-Disposition: form-data; name="${name}"${more}\r\n\r\n${text}\r\n`;
const cover = part("cover", "png", '; filename="a.png"\r\nContent-Type: image/png');

async function sendParts(text) {
  const response = await fetch(`${running.url}/albums/1`, {
    method: "POST",
    body: Buffer.from(text, "latin1"),
    headers: { "content-type": "multipart/form-data; boundary=b" },
  });
  return response.status === 204 ? uploaded : response.json();
}

describe.each([
  ["a socket", { url: running.url }],
  ["server.fetch", { url: "http://localhost", fetch: server.fetch }],
])("over %s", (_, options) => {
  const client = gen.createClient(options).store;

  test("files arrive with the fields beside them, and a name is data", async () => {
    const fields = {
      album: "a/b",
      title: "one\ntwo",
      isPublic: true,
      tags: [],
      places: [{ lat: 1 }],
      owner: { since: new Date(0) },
    };
    await client.upload({ cover: png("png", 'é"..\\x'), pages: [png("1"), png("", "../empty")], ...fields });
    expect(uploaded).toMatchObject(fields);
    expect(await Promise.all([uploaded.cover, ...uploaded.pages].map(opened))).toEqual([
      ['é"..\\x', "image/png", "png"],
      ["a.png", "image/png", "1"],
      ["../empty", "image/png", ""],
    ]);
    await client.upload({ album: "1", cover: png(), title: "", tags: [""], owner: null });
    expect(uploaded).toMatchObject({ title: "", tags: [""], owner: null, isPublic: false });
  });

  test("a file's size and type are checked, and one over the limit is a 413", async () => {
    const refusal = (cover) => client.upload({ album: "1", cover }).catch((error) => [error.status, error.message]);
    expect(await refusal(png("x".repeat(11)))).toEqual([400, expect.stringContaining("body.cover")]);
    expect(await refusal(new File(["x"], "a.txt", { type: "text/plain" }))).toEqual([
      400,
      expect.stringContaining("image/png"),
    ]);
    expect(await refusal(png("x".repeat(100_001)))).toEqual([413, expect.stringContaining("limits.multipartBytes")]);
  });

  test("a raw stream flows up and down with its type, and within the method's limit", async () => {
    const { type, data } = await client.pipe({ type: "video/mp4", data: new Blob(["a".repeat(300_000)]).stream() });
    expect([type, await count(data)]).toEqual(["video/mp4", 300_000]);
    expect([await client.count(new Blob([])), await client.count(new Blob(["a".repeat(100)]))]).toEqual([0, 100]);
    for (const large of [new Blob(["a".repeat(101)]), new Blob(["a".repeat(101)]).stream()]) {
      await expect(client.count(large)).rejects.toMatchObject({
        status: 413,
        message: expect.stringContaining("bodyLimit"),
      });
    }
  });

  test("a file downloads under its name, and bytes travel raw", async () => {
    expect(await opened(await client.file(png("png", 'é"\r\n..\\x%41')))).toEqual([
      'é"\r\n..\\x%41',
      "image/png",
      "png",
    ]);
    expect(await client.image(new Uint8Array([0, 255]))).toEqual(new Uint8Array([0, 255]));
  });

  test("a download that fails halfway is an error, not an end", async () => {
    let source;
    feed = () => new ReadableStream({ start: (controller) => (source = controller).enqueue(new Uint8Array(1)) });
    const reader = (await client.feed()).getReader();
    await reader.read();
    source.error(new Error("disk"));
    await expect(reader.read()).rejects.toMatchObject({ kind: "network" });
    expect(log.entries.at(-1).fields.error.message).toBe("disk");
  });

  test("a reader that leaves cancels the producer, which is pulled no faster than it reads", async () => {
    const [cancelled, aborted] = [gate(), gate()];
    let sent = 0;
    feed = (ctx) => {
      ctx.signal.addEventListener("abort", aborted.open);
      return new ReadableStream({
        pull: (controller) => controller.enqueue(new Uint8Array((sent++, 65_536))),
        cancel: cancelled.open,
      });
    };
    const reader = (await client.feed()).getReader();
    await reader.read();
    await new Promise((resolve) => setTimeout(resolve, 200));
    await Promise.all([reader.cancel(), cancelled.opened, aborted.opened]);
    expect(sent).toBeLessThan(500);
  });
});

test("a form as a browser posts it", async () => {
  const unchosen = part("pages", "", '; filename=""\r\nContent-Type: application/octet-stream');
  const payload = await sendParts(
    `${cover}${unchosen}${part("isPublic", "on")}${part("tags", "a")}${part("places", '[{"lat":1},{"lat":2}]')}--b--`,
  );
  expect(payload).toEqual({
    album: "1",
    cover: expect.any(File),
    isPublic: true,
    tags: ["a"],
    places: [{ lat: 1 }, { lat: 2 }],
  });
});

test.each([
  ["that is cut", cover.slice(0, -3), "decode_payload", "multipart"],
  ["with text for a file", `${part("cover", "png")}--b--`, "invalid_field_type", "body.cover"],
  ["with a part that is no JSON", `${cover}${part("owner", "{")}--b--`, "decode_payload", "body.owner"],
  ["with too many parts", `${cover}${part("tags", "a").repeat(20)}--b--`, "request_too_large", "limits.multipartParts"],
])("a multipart body %s is refused", async (_, text, name, message) => {
  expect(await sendParts(text)).toMatchObject({ name, message: expect.stringContaining(message) });
});

test("the parts that are parsed share limits.bodyBytes, and files, bytes and plain text do not", async () => {
  const places = part("places", `[${Array(60).fill('{"lat":1}').join()}]`);
  const large = part("pages", "a".repeat(5000), '; filename="a"') + part("thumb", "a".repeat(4000));
  const texts = part("title", "a".repeat(5000)) + part("tags", "a".repeat(5000));
  const payload = await sendParts(`${cover}${large}${texts}${places}--b--`);
  expect([payload.places.length, payload.title.length, payload.tags[0].length]).toEqual([60, 5000, 5000]);
  const jsonTitle = part("title", `"${"a".repeat(500)}"`, "\r\nContent-Type: application/json");
  for (const more of [
    jsonTitle,
    part("tags", `[${"{},".repeat(200)}{}]`, "\r\nContent-Type: application/json"),
    part("owner", `{${" ".repeat(500)}}`, '; filename="blob"'),
  ]) {
    expect(await sendParts(`${cover}${places}${more}--b--`)).toMatchObject({
      name: "request_too_large",
      message: expect.stringContaining("1000 bytes (limits.bodyBytes)"),
    });
  }
});

test.each([
  ["ISO-8859-1", "Zo\xeb"],
  ['"utf-16le"', "Z\0o\0\xeb\0"],
  ["US-ASCII", "Zo\xc3\xab"],
  ["ISO-8859-1", "Zo\xc3\xab"],
  ["8bit", "Zo\xc3\xab"],
])("a text part with the charset %s is read, and so is the next one with none", async (charset, text) => {
  const title = part("title", text, `\r\nContent-Type: text/plain; charset=${charset}`);
  const payload = await sendParts(`${cover}${title}${part("tags", "\xc3\xa9")}--b--`);
  expect(payload).toMatchObject({ title: "Zoë", tags: ["é"] });
});

test("windows-1252 keeps its euro sign and curly quotes", async () => {
  const title = part("title", "\x93\x805\x94", "\r\nContent-Type: text/plain; charset=windows-1252");
  expect((await sendParts(`${cover}${title}--b--`)).title).toBe("“€5”");
});

test("a key such as cover.size beside cover is another name", async () => {
  expect((await sendParts(`${part("cover.size", "3")}${cover}--b--`)).cover).toBeInstanceOf(File);
});

test("a form's _charset_ holds for its text, and without one text must be UTF-8", async () => {
  const form = cover + part("title", "Zo\xeb");
  expect((await sendParts(`${form}${part("_charset_", "windows-1252")}--b--`)).title).toBe("Zoë");
  expect((await sendParts(`${form}--b--`)).message).toBe("body.title is not valid UTF-8");
});

test("a file part with no file name is read", async () => {
  const typed = (name, text, type) => part(name, text, `\r\nContent-Type: ${type}`);
  const thumb = typed("thumb", "\xff\0", "application/octet-stream");
  const payload = await sendParts(`${typed("cover", "png", "image/png")}${part("pages", "\x89PNG")}${thumb}--b--`);
  expect(await opened(payload.cover)).toEqual(["", "image/png", "png"]);
  expect([payload.pages[0].size, [...payload.thumb]]).toEqual([4, [255, 0]]);
  const base64 = typed("thumb", "/wA=", "application/octet-stream");
  expect([...(await sendParts(`${cover}${base64}--b--`)).thumb]).toEqual([255, 0]);
});

test("a raw body of another type is a 415", async () => {
  expect(
    (await server.fetch("/image", { method: "POST", body: "a", headers: { "content-type": "image/gif" } })).status,
  ).toBe(415);
});
