import { once } from "node:events";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { WebSocket } from "ws";
import { root } from "../support/build.js";
import { codeBlocks } from "../support/markdown.js";
import { project, put, start } from "../support/project.js";
import { page } from "./support/follow-page.js";
import { run, tarball } from "./support/package.js";

const timeout = 900_000;
const dockerfile = codeBlocks(page("docs/deploying.md")).find(({ language }) => language === "dockerfile")!.code;
const lastStage = dockerfile.slice(dockerfile.lastIndexOf("FROM "));

/** Does what the last stage of the manual's Dockerfile says, with `app` as the stage that built. */
async function deploy(app: string) {
  const host = project();
  for (const [, verb, rest] of lastStage.matchAll(/^(COPY|RUN) (.+)$/gm)) {
    const words = rest!.replace("--from=build ", "").replaceAll("/app/", "").replaceAll("*", "").split(" ");
    if (verb === "RUN") await run(host, ...words);
    else
      for (const path of words.slice(0, -1).filter((path) => existsSync(join(app, path))))
        cpSync(join(app, path), join(host, path), { recursive: true });
  }
  for (const tool of ["goats", "esbuild", "tsx"]) expect(existsSync(join(host, "node_modules", tool))).toBe(false);
  return host;
}

async function serve(host: string, env: Record<string, string> = {}) {
  const server = start(host, JSON.parse(/^CMD (.+)$/m.exec(lastStage)![1]!), { PORT: "0", ...env });
  const [url] = await server.until(/http:\/\/127\.0\.0\.1:\d+(?=\D)/);
  return { ...server, url };
}

async function expectDocs(url: string) {
  for (const path of ["", "openapi.json", "swagger-ui-bundle.js", "swagger-ui.css"]) {
    const response = await fetch(`${url}/docs/${path}`);
    expect([path, response.status, (await response.text()).length > 100]).toEqual([path, 200, true]);
  }
}

const post = (url: string, body: object) =>
  fetch(url, { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) });

const calls: Record<string, (url: string) => Promise<void>> = {
  async adder(url) {
    expect(await (await fetch(`${url}/add/2/3`)).json()).toBe(5);
  },
  async billing(url) {
    const headers = { authorization: "Bearer staff", "content-type": "application/json" };
    expect((await fetch(`${url}/admin/orgs`, { method: "POST", headers, body: '{"name":"acme"}' })).status).toBe(201);
  },
  async cellar(url) {
    expect(await (await fetch(`${url}/sommelier/pick`)).json()).toEqual({ considered: 0 });
    expect((await fetch(`${url}/bottles`)).status).toBe(401);
  },
  async chat(url) {
    const socket = new WebSocket(`${url}/rooms/lobby/socket?author=Ada`);
    await once(socket, "open");
    socket.send(JSON.stringify({ text: "Hi" }));
    expect(JSON.parse(String((await once(socket, "message"))[0]))).toMatchObject({ author: "Ada", text: "Hi" });
    socket.close();
  },
  async files(url) {
    const body = new FormData();
    body.append("files", new File(["hay"], "a.txt"));
    expect((await fetch(`${url}/files`, { method: "POST", body })).status).toBe(201);
    expect(await (await fetch(`${url}/files/a.txt`)).text()).toBe("hay");
  },
  async library(url) {
    const response = await post(`${url}/api/branches/north/books`, { title: "Goats", isbn: "9783161484100" });
    expect(response.status).toBe(201);
  },
  async todo(url) {
    const response = await post(`${url}/accounts`, { email: "ada@example.com", password: "a long password" });
    expect(response.status).toBe(201);
  },
};

test("a new project and each example, once built, run on a production install", { timeout }, async () => {
  const app = project({ "package.json": "{}" });
  await run(app, "npm", "install", "--save-dev", await tarball());
  await run(app, "npx", "--no", "goats", "init");
  await run(app, "npm", "install");
  const greeter = readFileSync(join(app, "src/services/greeter.ts"), "utf8");
  const failing = greeter.replace("return { message", 'if (name === "Eve") throw new Error("no");\n$&');
  put(app, { "src/services/greeter.ts": failing });
  await run(app, "npm", "run", "build");

  const small = await deploy(app);
  const paths = readdirSync(small, { recursive: true, encoding: "utf8" });
  expect(paths.reduce((bytes, path) => bytes + statSync(join(small, path)).size, 0)).toBeLessThan(10e6);
  const fresh = await serve(small);
  expect(await (await fetch(`${fresh.url}/hello/Ada`)).json()).toEqual({ message: "Hello, Ada!" });
  await expectDocs(fresh.url);
  expect((await fetch(`${fresh.url}/hello/Eve`)).status).toBe(500);
  const line = failing.split("\n").findIndex((text) => text.includes("Eve")) + 1;
  expect((await fresh.until(/src\/services\/greeter\.ts:(\d+):/))[1]).toBe(String(line));
  fresh.child.kill("SIGTERM");
  expect((await fresh.ended).code).toBe(0);

  // One install serves all the examples. It has what any of them imports, and the optional peers of goats.
  const { devDependencies, peerDependenciesMeta } = JSON.parse(page("package.json"));
  const packages = [
    "jose",
    "@electric-sql/pglite",
    "pg",
    "pg-boss",
    "rate-limiter-flexible",
    ...Object.keys(peerDependenciesMeta),
  ];
  await run(app, "npm", "install", "--save-prod", ...packages.map((name) => `${name}@${devDependencies[name]}`));
  const host = await deploy(app);
  const examples = readdirSync(join(root, "examples")).filter((name) =>
    existsSync(join(root, "examples", name, "src/main.ts")),
  );
  expect(examples).toEqual(Object.keys(calls));
  for (const name of examples) {
    for (const path of ["src", "gen", "goats.config.ts"]) rmSync(join(app, path), { recursive: true, force: true });
    cpSync(join(root, "examples", name), app, { recursive: true, filter: (path) => !path.endsWith("node_modules") });
    await run(app, "npm", "run", "build");
    rmSync(join(host, "dist"), { recursive: true });
    cpSync(join(app, "dist"), join(host, "dist"), { recursive: true });
    const { url, child, ended } = await serve(host);
    await calls[name]!(url);
    await expectDocs(url);
    child.kill("SIGTERM");
    expect((await ended).code, name).toBe(0);
  }
});
