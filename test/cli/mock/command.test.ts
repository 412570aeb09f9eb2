import { once } from "node:events";
import { readdirSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { goats, goatsBin, project, smallDesign, start } from "../../support/project.js";

test("it serves a project that has nothing installed or generated, and ends on a signal", async () => {
  const folder = project({ "design.ts": smallDesign("a") });
  const { child, until, ended } = start(folder, [process.execPath, goatsBin, "mock", "--port", "0"]);
  const [, url] = await until(/Mock of small at (http:\/\/127\.0\.0\.1:\d+), with 1 route\./);
  expect(await (await fetch(`${url}/a?id=1`)).json()).toBeTypeOf("string");
  expect(await (await fetch(`${url}/a?id=x`)).json()).toMatchObject({ name: "invalid_field_type" });
  expect(await (await fetch(`${url}/docs/`)).text()).toContain("<html");
  child.kill("SIGTERM");
  expect([(await ended).code, readdirSync(folder)]).toEqual([0, ["design.ts"]]);
});

test("a port that is taken is named", async () => {
  const other = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => void other.close());
  await once(other, "listening");
  const port = String((other.address() as AddressInfo).port);
  const { code, stderr } = await goats(project({ "design.ts": smallDesign("a") }), "mock", "--port", port);
  expect([code, stderr]).toEqual([1, expect.stringContaining(`goats: Port ${port} of 127.0.0.1 is in use.`)]);
});
