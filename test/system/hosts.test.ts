// The recipes of docs/deploying.md, word for word. That of Next.js is in next.test.ts.
import { once } from "node:events";
import { connect } from "node:net";
import { Readable } from "node:stream";
import { expect, test } from "vitest";
import { followRecipe } from "./support/follow-page.js";
import { expectToServe, hostApp, recipe } from "./support/host-app.js";
import { installTools, offline } from "./support/tools.js";

const installed = await installTools("runtimes");

test.each([
  ["Express", "/api"],
  ["Fastify", ""],
])("%s serves, and ends its streams at SIGTERM", async (host, prefix) => {
  const { folder, clientOf } = await hostApp(".js");
  const { url, stop } = await followRecipe(recipe(host), folder);
  await expectToServe(clientOf(url + prefix));

  const stream = await fetch(`${url}${prefix}/count?pauseMs=1000`);
  const stopped = stop();
  expect(await stream.text()).not.toContain("data: 2");
  expect(await stopped).toMatchObject({ code: 0 });
});

test("Deno serves", async () => {
  const { folder, clientOf } = await hostApp(".ts", { ".bin/deno": installed("deno/deno") });
  const { url } = await followRecipe(recipe("Deno"), folder, { ...offline, DENO_DIR: `${folder}/.deno` });
  await expectToServe(clientOf(url));
});

test("Bun serves, waits for a slow method and a quiet stream, and drops an idle caller", async () => {
  const { folder, clientOf } = await hostApp(".js", { ".bin/bun": installed("bun/bin/bun.exe") });
  const { url } = await followRecipe(recipe("Bun"), folder, offline);
  const app = clientOf(url);
  await expectToServe(app);

  const idle = connect(Number(new URL(url).port), "127.0.0.1").resume();
  idle.write("GET /hello/Ada HTTP/1.1\r\nhost: localhost\r\n\r\n");
  const dropped = once(idle, "close");

  const slow = [app.wait({ ms: 16_000 }), Readable.from(app.count({ pauseMs: 16_000 })).toArray()];
  expect(await Promise.all(slow)).toEqual(["done", [1, 2]]);
  await dropped;
});
