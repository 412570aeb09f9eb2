import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/build.js";
import { project } from "../support/project.js";
import { followPage } from "./support/follow-page.js";
import { run, sourceCopy, tarball } from "./support/package.js";

const page = (path: string) => readFileSync(join(root, path), "utf8");
const timeout = 900_000;

test("the README's first screen leads from a fresh clone to a call", { timeout }, async () => {
  const parent = project();
  const [, firstScreen = ""] = page("README.md").split("\n## ");
  const outputs = await followPage(firstScreen, await sourceCopy(join(parent, "goats")));
  expect(outputs).toMatchObject({
    "curl localhost:8080/hello/Ada": '{"message":"Hello, Ada!"}',
    "npm run cli -- greeter hello --name Ada": expect.stringContaining("Hello, Ada!"),
    "npm test": expect.stringMatching(/pass 2\n/),
  });
  await run(join(parent, "hello"), "npm", "run", "typecheck");
  await run(join(parent, "hello"), "npm", "run", "gen", "--", "--check");
});

test("the tutorial works word for word, from a packed install", { timeout }, async () => {
  const host = project({ "package.json": "{}" });
  await run(host, "npm", "install", await tarball());
  expect(await followPage(page("docs/tutorial.md"), host)).toMatchObject({
    "curl localhost:8080/notes/1": expect.stringContaining('"text":"Buy hay"'),
    "curl localhost:8080/notes/2": expect.stringContaining('"name":"not_found"'),
    "curl localhost:8080/notes/two": expect.stringContaining('"name":"invalid_field_type"'),
    "npx tsx src/try.ts": expect.stringMatching(/^\d{4}\nThere is no note 99\n$/),
    "npx goats example": "added   src/services/notes.ts: remove\n",
  });
  await run(join(host, "notes"), "npm", "run", "typecheck");
});
