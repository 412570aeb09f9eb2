// What only a process of its own can show: memory, an exit, and what a bundle needs.
import { fork } from "node:child_process";
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { gen } from "../runtime/grpc/depot.js";
import { project, start } from "../support/project.js";
import { bundle } from "./support/bundle.js";
import { nodeScript } from "./support/processes.js";

const answering = `
  process.on("message", async ([name, ...args]) => {
    const result = await commands[name]?.(...args);
    for (let pass = 0; pass < 3; pass++) await new Promise((resolve) => setTimeout(resolve, 10, gc()));
    const { heapUsed, external } = process.memoryUsage();
    process.send({ result, megabytes: (heapUsed + external) / 1e6, resources: process.getActiveResourcesInfo().length });
  });`;

const creating = `
  import { createServer } from "./gen/server.ts";
  let [open, made] = [0, 0];
  const depot = {
    ...Object.fromEntries(["show", "view", "ping", "climb", "guarded", "views", "total", "tally", "sort"].map((name) => [name, () => {}])),
    async *count({ to, size }, ctx) {
      open++;
      try {
        for (let id = 0; id < to; id++) yield { id: made++, label: "x".repeat(size) };
        await new Promise((resolve) => ctx.signal.aborted ? resolve() : ctx.signal.addEventListener("abort", resolve));
      } finally {
        open--;
      }
    },
    upload: () => new Promise(() => {}),
  };
  const server = createServer({ services: { depot, legacy: null, admin: null }, auth: { jwt() {}, key() {}, login() {} } });`;
const serving = `${creating}
  import { serve } from "goats/node";
  const running = await serve(server, { port: 0, grpc: { port: 0 } });`;

const serverScript = await nodeScript(
  gen.project,
  "server",
  `${serving} const commands = { url: () => running.grpcUrl, open: () => open, made: () => made }; ${answering}`,
);
const clientScript = await nodeScript(
  gen.project,
  "client",
  `import { createGrpcClient } from "./gen/grpc.ts";
  const { depot } = createGrpcClient({ url: process.argv[2] });
  const held = [];
  let made = 0;
  const commands = {
    async open(count, payload) {
      const streams = Array.from({ length: count }, () => depot.count(payload)[Symbol.asyncIterator]());
      await Promise.all(streams.map((stream) => stream.next()));
      held.push(...streams);
    },
    leave: () => Promise.all(held.splice(0).map((stream) => stream.return())).then(() => {}),
    flood: (size) => void depot.upload((function* () { for (;; made++) yield "x".repeat(size); })()),
    made: () => made,
  };
  ${answering}`,
);

function launch(script: string, ...args: string[]) {
  const child = fork(script, args, { execArgv: ["--expose-gc"] });
  onTestFinished(() => void child.kill("SIGKILL"));
  const ask = async (...command: unknown[]) => (child.send(command), (await once(child, "message"))[0]);
  return { child, ask };
}

async function pair() {
  const server = launch(serverScript);
  const { result: url } = await server.ask("url");
  return { server, url, client: launch(clientScript, url) };
}

test("1,000 dropped streams leave nothing, whether the caller cancels or dies", async () => {
  const { server, url, client } = await pair();
  const allEnded = () => vi.waitFor(async () => expect((await server.ask("open")).result).toBe(0), 30_000);
  const round = async () => {
    await client.ask("open", 1000, { to: 1 });
    expect((await server.ask("open")).result).toBe(1000);
    await client.ask("leave");
    await allEnded();
    return Promise.all([server.ask(), client.ask()]);
  };
  const [before, after] = [await round(), await round()];
  const dying = launch(clientScript, url);
  await dying.ask("open", 1000, { to: 1 });
  dying.child.kill("SIGKILL");
  await allEnded();
  for (const [first, last] of [
    [before[0], await server.ask()],
    [before[1], after[1]],
  ]) {
    expect(last.megabytes - first.megabytes).toBeLessThan(1);
    // A socket or a timer of the connection may be open at either moment. A leak would leave hundreds.
    expect(last.resources).toBeLessThanOrEqual(first.resources + 3);
  }
});

test.each([0, 900_000])(
  "a reader that stops costs under 30 MB on either side, with messages of %i bytes",
  async (size) => {
    const { server, client } = await pair();
    const before = await Promise.all([server.ask(), client.ask()]);
    await client.ask("open", 1, { to: 1e9, size });
    await client.ask("flood", size);
    const counts = async () => `${(await server.ask("made")).result} ${(await client.ask("made")).result}`;
    for (let last = "", tries = 0; last !== (last = await counts()); await delay(300)) expect(tries++).toBeLessThan(60);
    for (const [at, side] of [server, client].entries())
      expect((await side.ask()).megabytes - before[at].megabytes).toBeLessThan(30);
  },
);

test("an idle client lets its process end, and SIGTERM ends the server's", async () => {
  const { server, url } = await pair();
  const source = `import { createGrpcClient } from "./gen/grpc.ts";
    const { depot } = createGrpcClient({ url: process.argv[2] });
    await depot.ping();
    for await (const { id } of depot.count({ to: 1 })) { console.log("read", id); break; }`;
  const { ended } = start(gen.project, [process.execPath, await nodeScript(gen.project, "once", source), url]);
  expect(await ended).toMatchObject({ code: 0, stdout: "read 0\n", stderr: "" });
  server.child.disconnect();
  server.child.kill("SIGTERM");
  expect(await once(server.child, "exit")).toEqual([0, null]);
});

test("a bundle for a fetch host builds without grpc-js, and so does any server of a design without gRPC", async () => {
  for (const platform of ["browser", "neutral"] as const) {
    const options = { platform, mainFields: ["browser", "module", "main"] };
    expect(await bundle(`${creating} export default server;`, gen.project, options)).not.toContain("@grpc/grpc-js/");
  }
  expect(await bundle('export * from "goats/node";', gen.project, { platform: "node" })).not.toMatch(
    /@grpc\/|@bufbuild/,
  );
});

test("a bundle for Node holds all that gRPC needs", async () => {
  const source = `${serving} import { createGrpcClient } from "./gen/grpc.ts";
    await createGrpcClient({ url: running.grpcUrl }).depot.ping();
    await running.close();`;
  const banner = { js: 'import { createRequire as make } from "node:module"; const require = make(import.meta.url);' };
  const folder = project();
  await writeFile(join(folder, "main.mjs"), await bundle(source, gen.project, { platform: "node", banner }));
  expect(await start(folder, [process.execPath, "main.mjs"]).ended).toMatchObject({ code: 0, stderr: "" });
});
