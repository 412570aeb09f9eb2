import { existsSync, readdirSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { ServiceError } from "goats";
import { memoryStore } from "goats/idempotency";
import { serve } from "goats/node";
import { afterAll, describe, expect, test } from "vitest";
import { resolve } from "../../codegen/resolve/resolve.js";
import { build, root } from "../support/build.js";
import { exampleIn, runIn } from "./run.js";

const designs = readdirSync(join(root, "examples")).filter((name) =>
  existsSync(join(root, "examples", name, "design.ts")),
);
const byName = <Item extends { name: string }>(items: readonly Item[], value: (item: Item) => unknown) =>
  Object.fromEntries(items.map((item) => [item.name, value(item)]));

/** Stands in for every method. Only a request and messages that were found valid get this far. */
async function answerValid(...args) {
  const messages = args.find((arg) => arg?.[Symbol.asyncIterator] && !(arg instanceof ReadableStream));
  for await (const _ of messages ?? []) break;
  throw new ServiceError("found_valid", "the request is valid", { status: 418 });
}

test("there are examples to run", () => {
  expect(designs).toContain("cellar");
});

describe.each(designs)("%s", async (name) => {
  const gen = await build(`export { default } from ${JSON.stringify(join(root, "examples", name, "design.ts"))};`);
  const api = resolve(gen.design).api!;
  const server = gen.createServer({
    services: byName(api.services, ({ methods }) => byName(methods, () => answerValid)),
    auth: byName(api.schemes, (scheme) => () => ({ principal: {}, scopes: Object.keys(scheme.scopes) })),
    interceptors: byName(api.interceptors, () => (_call, next) => next()),
    idempotency: { store: memoryStore(), scope: () => "everyone" },
  });
  const running = await serve(server, { port: 0, host: "127.0.0.1", grpc: false });
  afterAll(() => running.close());
  const credentials = byName(api.schemes, ({ kind }) =>
    kind === "basic" ? { username: "a", password: "b" } : "token",
  );
  const client = { url: running.url, credentials };

  const commands = api.services.flatMap((service) =>
    service.methods.filter(({ http }) => http).map((method) => [service.slug, method.slug]),
  );
  test.each(commands)("the example of %s %s is a valid request", async (service, method) => {
    const { argv, input } = await exampleIn((await runIn(gen, [service, method, "-h"])).stdout, api.command);
    // The example's files are looked for in the current folder.
    process.chdir(gen.project);
    for (const word of argv) if (/^[a-z]+\.[a-z\d]{2,4}$/.test(word)) await writeFile(word, "An example file.");
    const { code, stderr } = await runIn(gen, argv, { input, client });
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining("(found_valid, status 418") });
  });
});
