import { cpSync, existsSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/build.js";
import { goats, project, put, start, tree } from "../support/project.js";

async function built(folder: string, ...args: string[]) {
  const { code, stderr } = await goats(folder, "build", ...args);
  expect(code, stderr).toBe(0);
  return folder;
}

const node = (folder: string, ...args: string[]) => start(folder, [process.execPath, ...args]);

test("dist alone serves routes, refinements, files and the docs page, and names source lines", async () => {
  const folder = project({
    "goats.config.ts": 'export default { design: "api/shop.ts" };',
    "api/shop.ts": `import { api, method, service } from "goats/dsl";
      import * as z from "zod";
      const get = method({ payload: { n: z.int().refine((n) => n % 2 === 0, "must be even") }, result: z.int(), http: "GET /half/{n}" });
      export default api("shop", { services: [service("a", { http: { files: { "/assets/{*path}": "./public" } }, methods: { get } })] });`,
    "src/main.ts": `import { docs, files as folder, serve } from "goats/node";
      import { createServer } from "../gen/server.js";
      import { get } from "./deep/get.js";
      const server = createServer({ services: { a: { get } } });
      server.mount("/docs", docs({ openapi: "gen/openapi.json" }));
      server.mount("/site", folder(new URL("site", import.meta.url)));
      console.log((await serve(server, { port: 0 })).url);`,
    "src/deep/get.ts": `export function get({ n }: { n: number }): number {
      if (n === 0) throw new Error("nothing to halve");
      return n / 2; }`,
    "src/site/index.html": "<p>Hello",
    "public/old.txt": "",
    "public/.env": "secret",
    "secret.txt": "secret",
    "dist/mine.txt": "mine",
  });
  const image = Buffer.from([0x89, 0xff, 0x0d, 0x0a, 0]);
  writeFileSync(join(folder, "public/a b.png"), image);
  symlinkSync(join(folder, "secret.txt"), join(folder, "public/link.txt"));
  symlinkSync(".", join(folder, "public/loop"));
  await built(folder);
  rmSync(join(folder, "public/old.txt"));
  await built(folder);
  expect(Object.keys(tree(join(folder, "dist/files/public")))).toEqual(["a b.png"]);
  expect(readFileSync(join(folder, "dist/mine.txt"), "utf8")).toBe("mine");

  // Naming a closure is slow, and `serve` makes them for each request.
  expect(readFileSync(join(folder, "dist/main.bundle.js"), "utf8")).toMatch(/const handle\d* = \S+ \S+ \S+ __goat\(/);

  const host = project();
  cpSync(join(folder, "dist"), join(host, "dist"), { recursive: true });
  const { until } = node(host, "dist/main.js");
  const [url] = await until(/http:\S+(?=\n)/);
  const text = async (path: string) => (await fetch(url + path)).text();
  expect(await text("/half/8")).toBe("4");
  expect(await text("/half/7")).toContain("must be even");
  expect(Buffer.from(await (await fetch(`${url}/assets/a%20b.png`)).arrayBuffer())).toEqual(image);
  expect(await text("/site/")).toBe("<p>Hello");
  expect(await text("/docs/openapi.json")).toContain("/half/{n}");
  expect(await text("/docs/swagger-ui-bundle.js")).toContain("SwaggerUIBundle");
  await text("/half/0");
  await until(/src\/deep\/get\.ts:2:/);

  // A folder that is there at run time wins over its copy, since it may have changed.
  put(host, { "public/new.txt": "new" });
  const [second] = await node(host, "dist/main.js").until(/http:\S+(?=\n)/);
  expect(await (await fetch(`${second}/assets/new.txt`)).text()).toBe("new");
});

test("the optional peers of goats work from inside the bundle, where they are dev dependencies", async () => {
  const folder = project({
    "src/main.ts": `import { BinaryWriter } from "@bufbuild/protobuf/wire";
      import { Client, credentials, Server, ServerCredentials } from "@grpc/grpc-js";
      import { McpServer } from "@modelcontextprotocol/server";
      const bytes = Buffer.from(new BinaryWriter().string(new McpServer({ name: "a", version: "1" }).constructor.name).finish());
      const server = new Server();
      server.register("/a.B/C", (call, done) => done(null, call.request), (b) => b, (b) => b, "unary");
      server.bindAsync("127.0.0.1:0", ServerCredentials.createInsecure(), (_, port) => {
        const client = new Client("127.0.0.1:" + port, credentials.createInsecure(), { "grpc.enable_http_proxy": 0 });
        client.makeUnaryRequest("/a.B/C", (b) => b, String, bytes, (error, echo) => console.log(error ?? echo, "end"));
      });`,
  });
  symlinkSync(join(root, "node_modules"), join(folder, "node_modules"));
  const host = project();
  cpSync(join(await built(folder), "dist"), join(host, "dist"), { recursive: true });
  expect((await node(host, "dist/main.js").until(/(\w+) end/))[1]).toBe("McpServer");
});

test("says where goats is among the dependencies, and so stays outside", async () => {
  const build = async (key: string) => {
    const folder = project({ "package.json": JSON.stringify({ [key]: { goats: "*" } }), "src/main.ts": "" });
    return (await goats(folder, "build")).stdout;
  };
  expect(await build("dependencies")).toContain("Move it to devDependencies");
  expect(await build("devDependencies")).toMatch(/^dist: .*\nStart it/);
});

const installed = (path: string, manifest: object, code: string, file = "index.js") => ({
  [`node_modules/${path}/package.json`]: JSON.stringify({ name: path.split("/").at(-1), main: file, ...manifest }),
  [`node_modules/${path}/${file}`]: code,
});

test("dependencies stay outside, and all else is bundled in the version that its importer has", async () => {
  const optional = { optional: true };
  const folder = project({
    "package.json": JSON.stringify({ dependencies: { shared: "2", peer: "1", workspace: "*" } }),
    ...installed("shared", {}, 'module.exports = "shared 2";'),
    ...installed("peer", {}, 'module.exports = "peer";'),
    ...installed("workspace", {}, 'export default "workspace" as string;', "index.ts"),
    ...installed("tool/node_modules/shared", {}, 'module.exports = "shared 1";'),
    ...installed(
      "tool",
      { type: "module", dependencies: { shared: "1" }, peerDependenciesMeta: { peer: optional, absent: optional } },
      `import shared from "shared";
      export default async () => [shared, (await import("peer")).default, await import("./lazy.js").catch(String)];`,
    ),
    "node_modules/tool/lazy.js": 'import { a } from "absent"; export default a;',
    "src/main.ts": `import shared from "shared"; import tool from "tool"; import workspace from "workspace";
      console.log(JSON.stringify([shared, workspace, ...(await tool())]));`,
  });
  await built(folder);
  const host = project({
    ...installed("shared", {}, 'module.exports = "the host\'s shared";'),
    ...installed("peer", {}, 'module.exports = "the host\'s peer";'),
  });
  cpSync(join(folder, "dist"), join(host, "dist"), { recursive: true });
  expect(JSON.parse((await node(host, "dist/main.js").ended).stdout)).toEqual([
    "the host's shared",
    "workspace",
    "shared 1",
    "the host's peer",
    "Error: Cannot find package 'absent'. Install it, and run goats build again.",
  ]);
  expect(existsSync(join(folder, "dist/swagger-ui"))).toBe(false);
});

test("a program keeps its names, exports and places, in a CommonJS project too", async () => {
  const folder = project({
    "package.json": '{ "type": "commonjs" }',
    "app/db/schema.sql": "create",
    "app/db/read.cjs": 'module.exports = require("node:fs").readFileSync(__dirname + "/schema.sql", "utf8");',
    "app/db/place.ts": `import { dirname } from "node:path"; import { fileURLToPath } from "node:url";
      const __dirname = dirname(fileURLToPath(import.meta.url));
      class Same {}
      export default [__dirname, import.meta.main, Same.name];`,
    "app/start.ts": `#!/usr/bin/env node
      import schema from "./db/read.cjs"; import place from "./db/place.js";
      class Same {}
      export default "handler";
      if (process.argv[1] === import.meta.filename) console.log(JSON.stringify([schema, ...place, Same.name]));`,
  });
  await built(folder, "app/start.ts", "--out", "out/server");
  const { stdout } = await node(folder, "out/server/start.js").ended;
  expect(JSON.parse(stdout)).toEqual(["create", join(folder, "app/db"), false, "Same", "Same"]);
  expect(
    (await node(folder, "-p", 'import("./out/server/start.js").then((m) => console.log(m.default)), ""').ended).stdout,
  ).toContain("handler");
});

test.each([
  [{ "src/main.ts": '\nimport "./nope.js";' }, /unresolved-import[^]*src\/main\.ts:2:8/],
  [{ "src/main.ts": "", "dist/main.js": "mine" }, /in the way[^]*dist\/main\.js/],
  [{ "src/main.ts": "", "goats.config.ts": "export default { outt: 1 };" }, /no key "outt"/],
  [
    {
      "src/main.ts": 'import "native";',
      ...installed("native", {}, 'require("./a.node");'),
      "node_modules/native/a.node": "",
    },
    /under "dependencies"/,
  ],
])("a build that cannot work says why, and writes nothing: %#", async (files, message) => {
  const folder = project(files);
  expect(await goats(folder, "build")).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  expect(tree(folder)).toEqual(files);
});
