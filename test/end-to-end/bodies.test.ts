import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Context } from "goats";
import { accepts } from "goats/http";
import { describe, expect, test } from "vitest";
import { runIn } from "../command/run.js";
import { build } from "../support/build.js";
import { bodies } from "./designs/bodies.js";
import { echoing, refusal, run } from "./running.js";

const built = await build(bodies);
const { GoneError, TakenError, PageError, UpstreamError, OtherError } = built.exports;
const { GoneSheetError, PictureError, PackedError } = built.exports;
const pet = { name: "Rex" };
const textOf = (value: unknown) => new Response(value as Blob).text();

async function received({ id: _id, pet, ...others }: { id?: string; pet?: { name: string } }) {
  const given = Object.entries(others).filter(([, value]) => value !== undefined);
  const parts = await Promise.all(given.map(async ([name, value]) => `${name} ${await textOf(value)}`));
  return [...(pet ? [`pet ${pet.name}`] : []), ...parts].join();
}

let shown = (_ctx: Context): object => ({});
let thrown: unknown;
const { client, send, url, logged } = await run(built, {
  pets: {
    ...echoing("form", "labelled", "any", "crate", "marks"),
    add: received,
    touch: received,
    show: (ctx: Context) => shown(ctx),
    sheet: () => ({ pet, sheet: new Blob(["name\nRex"]) }),
    fail: () => Promise.reject(thrown),
  },
});
const as = (type: string) => ({ "content-type": type });

/** A client of a server that goats did not make. */
const foreign = (status: number, type: string, body: string) =>
  built.createClient({ url, retries: 0, fetch: () => new Response(body, { status, headers: as(type) }) });

test("bytes that represent another body are sent as they are, and documented with its schema", async () => {
  expect(await client.pets.sheet()).toEqual({ pet });
  expect(await textOf((await client.pets.sheet({ mediaType: "text/csv" })).sheet)).toBe("name\nRex");
  const { paths } = JSON.parse(await readFile(join(built.dir, "openapi.json"), "utf8"));
  expect(paths["/sheet"].get.responses[200].content["text/csv"].schema).toEqual({ $ref: "#/components/schemas/Pet" });
});

describe("a request with a body for each media type", () => {
  test.each([
    [{ pet }, "pet Rex"],
    [{ csv: "a,b" }, "csv a,b"],
    [{ photo: new File(["png"], "a.png", { type: "image/png" }) }, "photo png"],
    [{ dump: new Blob(["zip"]) }, "dump zip"],
    [{ icon: new TextEncoder().encode("ico") }, "icon ico"],
  ])("fills one field: %#", async (body, expected) => {
    expect(await client.pets.add({ id: "1", ...body })).toBe(expected);
  });

  test("is validated by its own type", async () => {
    expect((await send("POST /pets/1", "<p><name>Rex</name></p>", as("application/xml"))).json).toBe("pet Rex");
    expect((await send("POST /pets/1", pet, as("application/merge-patch+json"))).json).toBe("pet Rex");
    expect((await send("POST /pets/1", { name: "R" })).json.message).toMatch(/^body\.name /);
  });

  test("refuses another media type, and names its own", async () => {
    const { status, json } = await send("POST /pets/1", "x", as("text/plain"));
    expect([status, json.message]).toEqual([415, expect.stringMatching(/application\/json or .* or image\/\* or/)]);
  });

  test("needs exactly one, or with optionalBody at most one", async () => {
    await expect(client.pets.add({ id: "1" })).rejects.toThrow(/needs a body: payload.pet or payload.csv/);
    await expect(client.pets.add({ id: "1", pet, csv: "" })).rejects.toThrow(/only one of payload.pet and payload.csv/);
    expect((await send("POST /pets/1")).json.name).toBe("missing_payload");
    expect(await client.pets.touch({})).toBe("");
  });

  test("keeps the small limit for JSON beside a file", async () => {
    const large = "x".repeat(2 ** 20 + 1);
    expect((await send("POST /pets/1", large, as("image/png"))).status).toBe(200);
    await expect(client.pets.add({ id: "1", pet: { name: large } })).rejects.toMatchObject({ status: 413 });
  });

  test.each(["application/json", "multipart/form-data", "application/x-www-form-urlencoded"])(
    "one type travels as %s",
    async (mediaType) => {
      let sent;
      const spy = (request: Request) => ((sent = request.headers.get("content-type")), fetch(request));
      const { pets } = built.createClient({ url, mediaType, fetch: spy });
      expect([await pets.form(pet), sent]).toEqual([pet, expect.stringContaining(mediaType)]);
      await expect(pets.form({ name: "R" })).rejects.toEqual(refusal("invalid_length"));
    },
  );
});

describe("a result with a body for each media type", () => {
  test("is the one that the caller likes best of those given, and a stream that is left over is closed", async () => {
    let cancelled = 0;
    shown = () => ({
      pet,
      csv: "a,b",
      photo: new File(["png"], "a.png", { type: "image/png" }),
      dump: new ReadableStream({ cancel: () => void cancelled++ }),
      icon: new Uint8Array([255]),
    });
    expect(await client.pets.show()).toEqual({ pet });
    expect(await client.pets.show({ mediaType: "application/xml" })).toEqual({ pet });
    expect(await client.pets.show({ mediaType: "text/csv" })).toEqual({ csv: "a,b" });
    expect(await client.pets.show({ mediaType: "image/x-icon" })).toEqual({ icon: new Uint8Array([255]) });
    expect(await textOf((await client.pets.show({ mediaType: "image/png" })).photo)).toBe("png");
    expect(cancelled).toBe(5);
    expect((await send("GET /pet")).headers.get("vary")).toMatch(/^Accept(, Accept-Encoding)?$/);
  });

  test("a service can make only the one that is wanted", async () => {
    shown = (ctx) =>
      accepts(ctx, "application/json", "application/zip") === "application/zip" ? { dump: new Blob(["z"]) } : { pet };
    expect(await textOf((await client.pets.show({ mediaType: "application/zip" })).dump)).toBe("z");
    expect(await client.pets.show({ mediaType: "text/csv" })).toEqual({ pet });
  });

  test("none at all is a fault that says so", async () => {
    shown = () => ({});
    expect((await send("GET /pet")).status).toBe(500);
    expect(String(logged.at(-1)?.error)).toContain("returned no body. Give it pet or csv");
  });
});

describe("JSON under another name", () => {
  test.each(["text/json", "text/plain", "text/html"])("%s", async (mediaType) => {
    const marked = { name: "<b>" };
    const { text, headers } = await send("POST /labelled", marked, { ...as("text/json"), accept: mediaType });
    expect([text, headers.get("content-type")]).toEqual(['{"name":"\\u003cb>"}', `${mediaType}; charset=utf-8`]);
    expect(await client.pets.labelled(marked, { mediaType })).toEqual(marked);
  });

  test("a range is read under any name, and written as application/json", async () => {
    const { json, headers } = await send("POST /any", pet, as("text/plain"));
    expect([json, headers.get("content-type")]).toEqual([pet, "application/json"]);
    expect(await foreign(200, "text/plain", JSON.stringify(pet)).pets.any(pet)).toEqual(pet);
    expect((await send("POST /labelled", pet, as("text/plain"))).status).toBe(415);
  });

  test("2XX is any success", async () => {
    expect(Object.keys(built.openapi.paths["/labelled"].post.responses).filter((key) => key < "3")).toEqual(["2XX"]);
    expect(await foreign(202, "text/json", JSON.stringify(pet)).pets.labelled(pet)).toEqual(pet);
  });
});

describe("XML", () => {
  const crate = { serial: 7, note: 'a "b"\n', title: "T", tags: [{ label: "x" }], urls: ["u", "v"] };
  const written =
    '<crate xmlns="urn:crates" xmlns:s="urn:serial" s:serial="7" note="a &quot;b&quot;&#10;"><Title>T</Title>' +
    '<tags><tag label="x"></tag></tags><url>u</url><url>v</url></crate>';

  test("has the designed names, attributes and wrappers", async () => {
    expect((await send("POST /crate", written, as("application/xml"))).text.split("\n")[1]).toBe(written);
    const marks = '<marks><mark kind="dot"><size>1</size></mark><mark kind="word"><size>1</size></mark></marks>';
    expect((await send("POST /marks", marks, as("application/xml"))).text.split("\n")[1]).toBe(marks);
  });

  test.each([
    crate,
    { ...crate, nil: true },
    { ...crate, note: null, tags: [], urls: [] },
    { ...crate, note: "\0", second: { label: "2" } },
    { ...crate, note: "", spare: { label: "1" }, second: { label: "2" } },
  ])("loses nothing: %#", async (value) => {
    expect(await client.pets.crate(value)).toEqual(value);
  });

  test.each([
    ["a field's own name", written.replaceAll("Title", "title").replaceAll("url>", "urls>")],
    ["an element for an attribute", written.replace(' label="x">', "><label>x</label>")],
    ["an attribute beside one of another namespace", written.replace('label="x"', 'a:label="y" label="x" b:label="z"')],
    ["another prefix", written.replaceAll(/\bs(?=[:=])/g, "t")],
  ])("reads %s", async (_, text) => {
    expect((await send("POST /crate", text, as("application/xml"))).text.split("\n")[1]).toBe(written);
  });

  test("reads items with no wrapper, unless their name is another field's", async () => {
    const answer = async (text) => (await send("POST /crate", text, as("application/xml"))).text;
    expect(await answer(written.replace("</crate>", "<size>1</size></crate>"))).toContain(
      "<sizes><size>1</size></sizes>",
    );
    expect(await answer(written.replaceAll(/<\/?tags>/g, ""))).toContain(
      '<tags></tags><url>u</url><url>v</url><tag label="x">',
    );
  });
});

describe("errors", () => {
  const caught = (caller = client) => caller.pets.fail({ id: 1 }).catch((error: unknown) => error);

  test("the thrower picks a status in the range", async () => {
    thrown = new OtherError({ code: 1 }, undefined, { status: 418 });
    expect(await caught()).toBeInstanceOf(OtherError);
    expect(await caught()).toMatchObject({ status: 418, body: { code: 1 } });
    thrown = new UpstreamError("down", { status: 502, meta: { host: "db" } });
    expect(await caught()).toMatchObject({ name: "upstream", status: 502, meta: { host: "db" } });
    thrown = new OtherError({ code: 1 }, undefined, { status: 404 });
    expect(await caught()).toMatchObject({ name: "other", status: 404 });
  });

  test.each([
    [new UpstreamError("", { status: 404, meta: { host: "" } }), "designed for 5XX, but its status is 404"],
    [new OtherError({ code: 1 }, "", { status: 409 }), "409 belongs to taken"],
    [new OtherError({ code: 1 }, "", { status: 503 }), "503 belongs to upstream"],
  ])("a status that the document gives to another is a fault: %#", async (error, message) => {
    thrown = error;
    expect(await caught()).toMatchObject({ name: "fault", status: 500 });
    expect(String(logged.at(-1)?.error)).toContain(message);
  });

  test("a body has the media type that the caller asks for", async () => {
    thrown = new GoneError({ code: 4 });
    const headers = { accept: "application/xml" };
    expect((await send("GET /fail/1", undefined, headers)).text).toContain("<Problem><code>4</code></Problem>");
    expect(await caught(built.createClient({ url, headers }))).toMatchObject({ name: "gone", body: { code: 4 } });
    thrown = new PageError("<h1>No</h1>");
    expect((await send("GET /fail/1")).text).toBe("<h1>No</h1>");
    expect(await caught()).toMatchObject({ name: "page", body: "<h1>No</h1>" });
  });

  test("a body of bytes, or in a binary format, arrives unchanged", async () => {
    const body = Uint8Array.of(0xef, 0xbb, 0xbf, 0, 0xff);
    thrown = new PictureError(body);
    const response = await fetch(`${url}/fail/1`, { headers: { accept: "image/gif" } });
    expect(new Uint8Array(await response.arrayBuffer())).toEqual(body);
    expect(Object.fromEntries(response.headers)).toMatchObject({
      "content-type": "image/gif",
      "x-content-type-options": "nosniff",
    });
    expect(await caught()).toMatchObject({ name: "picture", status: 410, body });
    const cut = await caught(built.createClient({ url, maxErrorBytes: 4 }));
    expect(cut).toMatchObject({ kind: "response", message: expect.stringContaining("4 bytes (maxErrorBytes)") });
    thrown = new PackedError({ code: 200 });
    expect(await caught()).toMatchObject({ name: "packed", status: 423, body: { code: 200 } });
  });

  test("bytes that represent another error's body are documented with its schema", () => {
    const { paths, components } = built.openapi;
    const contentAt = (status: number) =>
      components.responses[paths["/fail/{id}"].get.responses[status].$ref.split("/").at(-1)].content;
    expect(contentAt(404)["text/csv"]).toEqual({ schema: { $ref: "#/components/schemas/Problem" } });
    expect(contentAt(410)["image/png"]).toMatchObject({ schema: { type: "string", format: "binary" } });
  });

  test.each([
    [404, "application/json", '{"code":1}', GoneError],
    [404, "text/csv", "code\n1", GoneSheetError],
    [403, "application/json", '{"code":1}', OtherError],
    [403, "application/xml", "<a><code>1</code></a>", OtherError],
    [409, "application/json", '{"by":"me"}', TakenError],
    [409, "text/html", "<p>", PageError],
  ])("from a server that names none, %i %s is told by status and media type", async (status, type, text, Class) => {
    const error = await caught(foreign(status, type, text));
    expect([error instanceof Class, error.status]).toEqual([true, status]);
  });

  test("goats' own errors and a proxy's page are not taken for the default", async () => {
    await expect(client.pets.fail({ id: 1.5 })).rejects.toEqual(refusal("invalid_field_type"));
    expect(await caught(foreign(502, "text/html", "<p>"))).toMatchObject({ name: "ClientError", status: 502 });
  });

  test("the document has the ranges, and lets them have the statuses of goats' own errors", () => {
    const { responses } = built.openapi.paths["/fail/{id}"].get;
    expect(Object.keys(responses)).toEqual(["204", "400", "404", "409", "410", "423", "500", "5XX", "default"]);
    expect(responses[400].$ref).toMatch(/OtherErrorOrBadRequest$/);
  });
});

describe("the command line", () => {
  const command = (line: string, options = {}) => runIn(built, `pets ${line} --url ${url}`, options);

  test("sends the body whose flags are given", async () => {
    expect((await command("add --id 1 --pet.name Rex")).stdout).toBe('"pet Rex"\n');
    expect((await command("add --id 1 --icon -", { input: "ico" })).stdout).toBe('"icon ico"\n');
    expect((await command("add --id 1")).stderr).toContain("needs a body");
    expect((await command("add --id 1 --csv a --dry-run")).stdout).toContain("text/csv");
    expect((await command("add --help")).stdout.split("Example:")[1]).toMatch(/--pet(?!.*--csv)/s);
  });

  test("prints a result, and with --save asks for the raw one", async () => {
    shown = () => ({ pet, photo: new File(["png"], "a.png", { type: "image/png" }), dump: new Blob(["zip"]) });
    expect(JSON.parse((await command("show")).stdout)).toEqual({ pet });
    expect((await command("show --save -")).stdout).toBe("png");
    expect((await command("show --header Accept:application/zip")).stdout).toBe("zip");
  });
});
