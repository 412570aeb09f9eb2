import { cpSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { project } from "../support/project.js";
import { followPage, page, section } from "./support/follow-page.js";
import { run, sourceCopy, startServer, tarball } from "./support/package.js";
import { useNewInstallers } from "./support/tools.js";

const timeout = 900_000;

test("the README's first screen leads from a fresh clone to a call", { timeout }, async () => {
  const parent = project();
  const [, firstScreen = ""] = page("README.md").split("\n## ");
  const outputs = await followPage(firstScreen, await sourceCopy(join(parent, "goats")));
  expect(outputs).toMatchObject({
    "curl localhost:8080/hello/Ada": '{"message":"Hello, Ada!"}',
    "npm run cli -- greeter hello --name Ada": expect.stringContaining("Hello, Ada!"),
    "npm test": expect.stringMatching(/pass 3\n/),
  });
  await run(join(parent, "hello"), "npm", "run", "typecheck");
  await run(join(parent, "hello"), "npm", "run", "gen", "--", "--check");
});

const tutorial = page("docs/tutorial.md");
const steps = tutorial.slice(tutorial.indexOf("## Design"), tutorial.indexOf("## Other ways to start"));

test.each([
  ["npm", "Start a project"],
  ["npm 12", "Start a project"],
  ["pnpm 12", "With pnpm"],
])("the tutorial works word for word, from a packed install with %s", { timeout }, async (installer, heading) => {
  const [host, packed] = [project(), await tarball()];
  cpSync(packed, join(host, basename(packed)));
  if (installer.endsWith(" 12")) {
    await useNewInstallers();
    expect(await run(host, installer.replace(" 12", ""), "--version")).toMatch(/^12\./);
  }
  expect(await followPage(section(tutorial, heading) + steps, host)).toMatchObject({
    "curl localhost:8080/notes/1": expect.stringContaining('"text":"Buy hay"'),
    "curl localhost:8080/notes/2": expect.stringContaining('"name":"not_found"'),
    "curl localhost:8080/notes/two": expect.stringContaining('"name":"invalid_field_type"'),
    "npx tsx src/try.ts": expect.stringMatching(/^\d{4}\nThere is no note 99\n$/),
    "npx goats example": "added   src/services/notes.ts: remove\n",
  });
  await run(join(host, "notes"), "npm", "run", "typecheck");
});

test("the page on a monorepo works word for word", { timeout }, async () => {
  const [host, packed] = [project({ "shop/.gitignore": "node_modules\n" }), await tarball()];
  cpSync(packed, join(host, basename(packed)));
  const outputs = await followPage(page("docs/monorepo.md"), join(host, "shop"));
  expect(outputs["npx tsx apps/web/main.ts"]).toBe("[ { name: 'Hay', cents: 450 } ] [ 'list' ]\n");

  const deployed = project();
  cpSync(join(host, "shop/apps/server/dist"), deployed, { recursive: true });
  const { url, stop } = await startServer(deployed, [process.execPath, "main.js"]);
  expect(await (await fetch(`${url}/products`)).json()).toEqual([{ name: "Hay", cents: 450 }]);
  await stop();
});
