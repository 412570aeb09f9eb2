// Installs goats as a user does, so it needs the registry for goats's own dependencies.
import { cpSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { root } from "../support/build.js";
import { project, start } from "../support/project.js";

async function run(cwd: string, ...command: string[]) {
  const { code, stdout, stderr } = await start(cwd, command).ended;
  expect(code, `${command.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** The working tree without what git ignores, so that changes count before they are committed. */
async function sourceCopy() {
  const copy = project();
  const listed = await run(root, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
  const deleted = (await run(root, "git", "ls-files", "-z", "--deleted")).split("\0");
  for (const path of listed.split("\0")) if (!deleted.includes(path)) cpSync(join(root, path), join(copy, path));
  return copy;
}

async function tarball() {
  const copy = await sourceCopy();
  symlinkSync(join(root, "node_modules"), join(copy, "node_modules"));
  await run(copy, "npm", "pack");
  return join(copy, readdirSync(copy).find((name) => name.endsWith(".tgz"))!);
}

async function gitUrl() {
  const copy = await sourceCopy();
  await run(copy, "git", "init");
  await run(copy, "git", "add", ".");
  await run(copy, "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-m", "Test");
  return `git+${pathToFileURL(copy).href}`;
}

const install = ["npm", "install", "--no-audit", "--no-fund", "--prefer-offline"];

async function expectToWork(app: string) {
  await run(app, ...install);
  await run(app, "npm", "run", "typecheck");
  expect(await run(app, "npm", "test")).toMatch(/pass 2\n/);
  await run(app, "npm", "run", "gen", "--", "--check");

  const { scripts } = JSON.parse(readFileSync(join(app, "package.json"), "utf8"));
  // npm passes no signal on, so the script runs without it.
  const [program, ...args] = scripts.start.split(" ");
  const server = start(app, [join(app, "node_modules/.bin", program), ...args], { PORT: "0" });
  await server.until(/GET \/hello\/\{name\}/);
  const [url] = await server.until(/http:\/\/127\.0\.0\.1:\d+(?=\D)/);
  const answer = await run(app, "npm", "run", "--silent", "cli", "--", "greeter", "hello", "--name", "Ada", "--url", url);
  expect(JSON.parse(answer)).toEqual({ message: "Hello, Ada!" });
  for (const path of ["/readyz", "/docs/", "/docs/swagger-ui-bundle.js"]) {
    const response = await fetch(url + path);
    await response.arrayBuffer();
    expect(response.status, path).toBe(200);
  }
  server.child.kill("SIGTERM");
  expect((await server.ended).code).toBe(0);
}

test.each([
  ["a tarball", tarball],
  ["a git URL", gitUrl],
])("goats init gives a working project, from %s", { timeout: 900_000 }, async (_, origin) => {
  const host = project({ "package.json": "{}" });
  await run(host, ...install, await origin());
  const app = project();
  await run(host, "npx", "--no", "goats", "init", app);
  await expectToWork(app);
});
