// Other releases of Zod than the one that goats is developed with, beside a packed install.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/build.js";
import { project } from "../support/project.js";
import { run, tarball } from "./support/package.js";

const { peerDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const lowest = /\d+\.\d+\.\d+/.exec(peerDependencies.zod)![0];

/** Each format, with a text that it takes. */
const samples = {
  "z.email()": "ada@example.com",
  "z.url()": " https://example.com/a\tb ",
  "z.httpUrl()": "https://example.com",
  "z.url({ normalize: true })": "HTTP://Example.com",
  "z.url({ hostname: /^example/, protocol: /^ftp$/ })": "ftp://example.com",
  "z.guid()": "00000000-0000-0000-0000-000000000001",
  "z.uuid()": "9b2f0a52-3c1d-4e8f-9a6b-0c5d7e1f2a3b",
  "z.uuidv4()": "9b2f0a52-3c1d-4e8f-9a6b-0c5d7e1f2a3b",
  "z.uuidv6()": "9b2f0a52-3c1d-6e8f-9a6b-0c5d7e1f2a3b",
  "z.uuidv7()": "9b2f0a52-3c1d-7e8f-9a6b-0c5d7e1f2a3b",
  "z.emoji()": "🐐",
  "z.nanoid()": "a".repeat(21),
  "z.cuid()": "c12345678",
  "z.cuid2()": "abc123",
  "z.ulid()": "0".repeat(26),
  "z.xid()": "a".repeat(20),
  "z.ksuid()": "a".repeat(27),
  "z.ipv4()": "192.0.2.1",
  "z.ipv6()": "2001:db8::1",
  "z.cidrv4()": "192.0.2.0/24",
  "z.cidrv6()": "2001:db8::/32",
  "z.mac()": "00:00:5e:00:53:01",
  "z.base64()": "AA==",
  "z.base64url()": "-_8",
  "z.hex()": "0aF",
  'z.hash("md5")': "0".repeat(32),
  "z.hostname()": "example.com",
  "z.e164()": "+12025550123",
  "z.jwt()": "eyJhbGciOiJIUzI1NiJ9.e30.a",
  'z.jwt({ alg: "none" })': "eyJhbGciOiJub25lIn0.e30.",
  "z.creditCard()": "4111 1111 1111 1111",
  "z.iban()": "DE89370400440532013000",
  "z.iso.date()": "2030-01-31",
  "z.iso.time()": "09:30:00",
  "z.iso.datetime({ offset: true })": "2030-01-31T09:30:00+02:00",
  "z.iso.duration()": "P1DT12H",
  "z.string().lowercase()": "a",
  "z.string().uppercase()": "A",
  "regexp()": "\\p{L}+",
};

const design = `
import { api, method, regexp, service } from "goats/dsl";
import * as z from "zod";
import { Pet } from "pets";

export const formats = [${Object.keys(samples).join(", ")}];
const Texts = z.object(Object.fromEntries(formats.map((format, index) => [\`f\${index}\`, format.optional()])));
const echo = method({ payload: Texts, result: Texts, http: "POST /echo" });
const pet = method({ payload: Pet, result: z.array(Pet), http: "POST /pet" });
export default api("formats", { services: [service("texts", { methods: { echo, pet } })] });
`;

// The last release in which each copy of Zod keeps its own registry.
const pets = {
  "pets/package.json": JSON.stringify({
    name: "pets",
    type: "module",
    main: "index.js",
    dependencies: { zod: "4.1.12" },
  }),
  "pets/index.js": `
    import * as z from "zod";
    const Name = z.string().meta({ id: "Name", description: "What it answers to" });
    export const Pet = z
      .object({ name: Name, owner: Name.describe("Who feeds it"), mood: z.emoji().optional() })
      .meta({ id: "Pet", description: "An animal" });
  `,
};

const main = `
import { noopLogger } from "goats/log";
import { formats } from "./design.js";
import { createServer } from "./gen/server.js";

const samples = ${JSON.stringify(Object.values(samples))};
const server = createServer({ services: { texts: { echo: (texts) => texts, pet: (pet) => [pet] } }, log: noopLogger() });
const post = (path, body) => server.fetch(path, { method: "POST", body: JSON.stringify(body) , headers: { "content-type": "application/json" }});
const [served, parsed] = [[], []];
for (const [index, format] of formats.entries()) {
  const answers = await Promise.all(samples.map((text) => post("/echo", { [\`f\${index}\`]: text })));
  served.push(await Promise.all(answers.map(async (answer) => answer.ok ? (await answer.json())[\`f\${index}\`] : answer.status)));
  parsed.push(samples.map((text) => format.safeParse(text).data ?? 400));
}
// That Zod's own pattern would take 2 to the 60 steps on this.
const emoji = await post("/pet", { name: "", owner: "", mood: "🦰".repeat(60) + "!" });
console.log(JSON.stringify({ served, parsed, emoji: emoji.status }));
`;

test("the lowest Zod of the peer range serves every format, and an older one in a workspace keeps its names", async () => {
  const manifest = { type: "module", workspaces: ["pets"], dependencies: { goats: await tarball(), zod: lowest } };
  const app = project({ "package.json": JSON.stringify(manifest), "design.ts": design, "main.ts": main, ...pets });
  const read = (path: string) => JSON.parse(readFileSync(join(app, path), "utf8"));
  await run(app, "npm", "install");
  expect(["", "pets/"].map((dir) => read(`${dir}node_modules/zod/package.json`).version)).toEqual([lowest, "4.1.12"]);
  await run(app, "npx", "goats", "gen");

  const { served, parsed, emoji } = JSON.parse(await run(app, join(root, "node_modules/.bin/tsx"), "main.ts"));
  expect(served).toEqual(parsed);
  expect(Object.keys(samples).filter((_, index) => served[index][index] === 400)).toEqual([]);
  expect(emoji).toBe(400);

  expect(read("gen/openapi.json").components.schemas).toMatchObject({
    Name: { description: "What it answers to" },
    Pet: {
      description: "An animal",
      properties: { owner: { $ref: "#/components/schemas/Name", description: "Who feeds it" } },
    },
  });
}, 900_000);
