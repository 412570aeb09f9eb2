import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { root } from "../support/build.js";
import { entryPoints } from "../support/entry-points.js";
import { project, tree } from "../support/project.js";
import { followPage, page, section } from "./support/follow-page.js";
import { run, sourceCopy, startServer, tarball } from "./support/package.js";
import { useNewInstallers } from "./support/tools.js";

const timeout = 900_000;

async function gitUrl() {
  const copy = await sourceCopy();
  await run(copy, "git", "init");
  await run(copy, "git", "add", ".");
  await run(copy, "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-m", "Test");
  return `git+${pathToFileURL(copy).href}`;
}

async function expectToWork(app: string) {
  await run(app, "npm", "install");
  await run(app, "npm", "run", "typecheck");
  expect(await run(app, "npm", "test")).toMatch(/pass 3\n/);
  await run(app, "npm", "run", "gen", "--", "--check");

  const { url, stop } = await startServer(app);
  const answer = await run(
    app,
    "npm",
    "run",
    "--silent",
    "cli",
    "--",
    "greeter",
    "hello",
    "--name",
    "Ada",
    "--url",
    url,
  );
  expect(JSON.parse(answer)).toEqual({ message: "Hello, Ada!" });
  for (const path of ["/readyz", "/docs/", "/docs/swagger-ui-bundle.js"]) {
    const response = await fetch(url + path);
    await response.arrayBuffer();
    expect(response.status, path).toBe(200);
  }
  const { code, stdout, stderr } = await stop();
  expect(code).toBe(0);
  expect(stdout + stderr).toContain("GET /hello/{name}");
}

test("goats init gives a working project, from a tarball", { timeout }, async () => {
  const host = project({ "package.json": "{}" });
  await run(host, "npm", "install", await tarball());
  const app = project();
  await run(host, "npx", "--no", "goats", "init", app);
  await expectToWork(app);
});

test("goats init gives a working project, from a git URL on npm 12", { timeout }, async () => {
  await useNewInstallers();
  const host = project();
  expect(await run(host, "npm", "--version")).toMatch(/^12\./);
  const steps = section(page("docs/tutorial.md"), "From a git URL");
  await followPage(steps.replace("git+https://example.com/goats.git", await gitUrl()), host);
  await expectToWork(join(host, "notes"));
});

test("a CommonJS project works, also once tsc has compiled it", { timeout }, async () => {
  const names = entryPoints.map(({ name }) => name);
  const app = project({
    "package.json": '{ "type": "commonjs" }',
    "all.js": `${JSON.stringify(names)}.forEach((name) => require(name));`,
  });
  const { peerDependencies, peerDependenciesMeta } = JSON.parse(page("package.json"));
  const peers = Object.keys(peerDependenciesMeta).map((name) => `${name}@${peerDependencies[name]}`);
  await run(app, "npm", "install", await tarball(), ...peers);
  await run(app, "node", "all.js");
  await run(app, "npx", "--no", "goats", "init");
  await expectToWork(app);

  await run(app, "npx", "--no", "--", "tsc", "--noEmit", "false", "--rootDir", ".", "--outDir", "out");
  expect(tree(join(app, "out"))["gen/server.js"]).toContain('require("goats/internal/v2/server")');
  expect(await run(app, "node", "--test", "out/src/greeter.test.js")).toMatch(/pass 3\n/);
  const { url, stop } = await startServer(app, ["node", "out/src/main.js"]);
  expect(await run(app, "node", "out/src/cli.js", "greeter", "hello", "--name", "Ada", "--url", url)).toContain(
    "Hello, Ada!",
  );
  await stop();
});

test("the tarball passes publint and Are The Types Wrong", { timeout }, async () => {
  const packed = await tarball();
  const bin = (name: string) => join(root, "node_modules/.bin", name);
  await run(project(), bin("publint"), "run", packed, "--strict");
  // CommonJS gets the ES modules on purpose, since every supported Node can `require` them: see the test above.
  const subpaths = entryPoints.map(({ name }) => name.replace("goats", "."));
  const settings = ["--ignore-rules", "cjs-resolves-to-esm", "--no-definitely-typed", "--entrypoints", ...subpaths];
  await run(project(), bin("attw"), packed, ...settings);
});
