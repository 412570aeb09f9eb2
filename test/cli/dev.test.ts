import { existsSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { goats, goatsBin, project, put, smallDesign, start } from "../support/project.js";

const main = `import { serve } from "goats/node";
import { createServer } from "../gen/server.js";
import { get } from "./get.js";
const { url } = await serve(createServer({ services: { a: { get } } }), { port: 0 });
console.log("serving", url);`;
const answering = (text: string) => ({ "src/get.ts": `export const get = () => ${JSON.stringify(text)};` });
const dev = (folder: string, ...args: string[]) => start(folder, [process.execPath, goatsBin, "dev", ...args]);

test("serves each edit of the code and the design, and keeps the last good server through errors", async () => {
  const folder = project({ "design.ts": smallDesign("a"), "src/main.ts": main, ...answering("one") });
  const { child, ended, until } = dev(folder);
  let url = "";
  const call = async () => (await fetch(`${url}/a?id=7`)).json();
  const served = async () => ((url = (await until(/serving (\S+)\n/))[1]!), call());
  expect(await served()).toBe("one");

  put(folder, answering("two"));
  // The design has not changed, so nothing is generated.
  await until(/^Restarting/);
  expect(await served()).toBe("two");

  put(folder, { "design.ts": smallDesign("a", "a") });
  await until(/error\[[^]*design\.ts:\d/);
  await until(/still up/);
  expect(await call()).toBe("two");

  put(folder, { "design.ts": smallDesign("a").replace("z.int()", "z.int().refine((id) => id < 5)") });
  expect(await served()).toMatchObject({ message: expect.stringContaining("id") });

  put(folder, { "src/get.ts": 'export { get } from "./later.js";' });
  await until(/unresolved-import[^]*src\/get\.ts:1/);
  await until(/still up/);
  put(folder, { "src/later.ts": '\n\nexport const get: never = JSON.parse("{");' });
  await until(/src\/later\.ts:3:/);
  await until(/The server ended with code 1/);

  put(folder, { "design.ts": smallDesign("a"), ...answering("three") });
  while ((await served()) !== "three");
  child.kill("SIGINT");
  expect((await ended).code).toBe(0);
});

/** A zombie has ended, though nobody has collected it. */
function isAlive(pid: number) {
  try {
    process.kill(pid, 0);
    return !existsSync("/proc") || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

test.each(["SIGTERM", "SIGKILL"] as const)("after %s no process is left, even a hung one", async (signal) => {
  const folder = project({
    "design.ts": smallDesign("a"),
    "stubborn.ts": `import { spawn } from "node:child_process";
      process.on("SIGTERM", () => undefined);
      const helper = spawn(process.execPath, ["-e", "process.on('SIGTERM', () => {}); setTimeout(() => {}, 60000)"]);
      console.log("server", process.pid, helper.pid, process.argv[1]);
      for (const end = Date.now() + 60000; Date.now() < end; );`,
  });
  const { child, ended, until } = dev(folder, "stubborn.ts");
  const [, server, helper, script] = await until(/server (\d+) (\d+) (.+)\n/);
  put(folder, {
    "design.ts": 'console.log("design", process.pid); for (const end = Date.now() + 60000; Date.now() < end; );',
  });
  const pids = [server, helper, (await until(/design (\d+)\n/))[1]].map(Number);
  expect(pids.filter(isAlive)).toEqual(pids);

  child.kill(signal);
  await expect.poll(() => pids.filter(isAlive), { timeout: 20_000 }).toEqual([]);
  await expect.poll(() => existsSync(dirname(script!)), { timeout: 20_000 }).toBe(false);
  await ended;
});

test.each(["dev", "build"])("%s names an entry that is missing", async (command) => {
  expect(await goats(project(), command)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("There is no file src/main.ts"),
  });
});
