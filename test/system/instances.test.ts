// Two server processes, with Redis and nginx set up as docs/deploying.md prints it.
import { readFileSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { Readable } from "node:stream";
import { api, method, service } from "goats/dsl";
import { expect, onTestFinished, test, vi } from "vitest";
import * as z from "zod";
import { build, root } from "../support/build.js";
import { project, start } from "../support/project.js";
import * as databases from "./support/databases.js";
import { freePort, nodeScript } from "./support/processes.js";
import { findProgram } from "./support/programs.js";

const page = readFileSync(join(root, "docs/deploying.md"), "utf8");
const block = (info: string) => new RegExp(`\`\`\`${info}\\r?\\n(.*?)\`\`\``, "s").exec(page)![1]!;

const methods = {
  limited: method({ result: z.int(), http: "GET /limited" }),
  work: method({ result: z.int(), http: "GET /work" }),
  events: method({ streamingResult: z.int(), http: "GET /events" }),
  echo: method({ streamingPayload: z.int(), streamingResult: z.int(), http: "GET /echo" }),
  hold: method({ payload: { order: z.string() }, result: z.string(), http: "POST /hold" }),
};
const { project: folder, createClient } = await build(api("fleet", { services: [service("fleet", { methods })] }));
writeFileSync(join(folder, "limit.ts"), block('ts title="limit.ts"'));

const main = await nodeScript(
  folder,
  "main",
  `import { once } from "node:events";
  import { setTimeout as delay } from "node:timers/promises";
  import { serve } from "goats/node";
  import { createServer } from "./gen/server.js";
  import { limit, redis } from "./limit.js";

  const fleet = {
    limited: () => process.pid,
    work: () => delay(10, process.pid),
    async *events(ctx) {
      yield 1;
      await once(ctx.signal, "abort");
    },
    echo: (numbers) => numbers,
    async hold({ order }) {
      console.log("holding");
      await once(process, "SIGTERM");
      return delay(300, order);
    },
  };
  const server = createServer({ services: { fleet }, trustProxy: true }).use("/limited", limit);
  await once(redis, "ready");
  const running = await serve(server, { port: Number(process.env.PORT) });
  console.log("listening on", running.url);
  await running.closed;
  redis.disconnect();`,
);

async function startRedis() {
  const redis = await databases.startRedis();
  onTestFinished(redis.close);
  return redis;
}

async function startInstance(redis: { url: string }, port = "0") {
  const instance = start(folder, [process.execPath, main], { REDIS_URL: redis.url, PORT: port });
  const [, url = "", bound] = await instance.until(/listening on (\S+:(\d+))\n/);
  return { ...instance, url, port: bound };
}

async function startNginx(instances: readonly { port?: string }[]) {
  const program = findProgram("NGINX", ["nginx"]);
  const port = await freePort();
  const site = block("nginx")
    .replace(/:808([12])\b/g, (_, index) => `:${instances[index - 1]!.port}`)
    .replace("listen 80;", `listen 127.0.0.1:${port};`);
  const ownFolders = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${kind};`);
  const prefix = project({
    "nginx.conf": `daemon off; pid nginx.pid; error_log stderr notice; events {}
      http { access_log off; ${ownFolders.join(" ")} ${site} }`,
  });
  const nginx = start(prefix, [program, "-p", prefix, "-e", "stderr", "-c", "nginx.conf"]);
  await nginx.until(/start worker process \d+/);
  return `http://127.0.0.1:${port}`;
}

/** On a connection of its own, and never tried again, so that the client hides no failure. */
function call(url: string, options = {}, body?: string) {
  return new Promise<{ status?: number; text: string; retryAfter?: string }>((resolve, reject) => {
    const sent = request(url, { agent: false, ...options }, (res) => {
      const answer = { status: res.statusCode, retryAfter: res.headers["retry-after"] };
      res.toArray().then((chunks) => resolve({ ...answer, text: chunks.join("") }), reject);
    });
    sent.on("error", reject).end(body);
  });
}

test("two processes share one rate limit, and go on without it while Redis is down", async () => {
  const redis = await startRedis();
  const instances = await Promise.all([startInstance(redis), startInstance(redis)]);
  const url = `${await startNginx(instances)}/limited`;

  const answers = [];
  // The address that a caller claims must not earn it another allowance.
  for (let n = 0; n < 110; n++) answers.push(await call(url, { headers: { "x-forwarded-for": `caller-${n}` } }));
  expect(answers.map(({ status }) => status)).toEqual([...Array(100).fill(200), ...Array(10).fill(429)]);
  const served = new Set(answers.slice(0, 100).map(({ text }) => Number(text)));
  expect(served).toEqual(new Set(instances.map(({ child }) => child.pid)));
  expect(JSON.parse(answers[100]!.text)).toMatchObject({ name: "too_many_requests", temporary: true });
  expect(Number(answers[100]!.retryAfter)).toBeGreaterThan(0);

  const [first] = instances;
  expect((await call(`${first.url}/limited`)).status).toBe(429);
  expect((await call(`${first.url}/limited`, { headers: { "x-forwarded-for": "another" } })).status).toBe(200);
  await redis.stop();
  expect((await call(`${first.url}/limited`)).status).toBe(200);
  await first.until(/the rate limiter failed/);
});

test("streams pass through nginx as they are written", async () => {
  const instance = await startInstance(await startRedis());
  const { fleet } = createClient({ url: await startNginx([instance, instance]) });
  const received = [];
  for await (const number of fleet.events()) {
    received.push(number);
    break;
  }
  for await (const number of fleet.echo(Readable.from([2, 3]))) received.push(number);
  expect(received).toEqual([1, 2, 3]);
});

test("a restart of one after the other, behind nginx and under load, fails no request", async () => {
  const redis = await startRedis();
  const instances = await Promise.all([startInstance(redis), startInstance(redis)]);
  const url = await startNginx(instances);

  // nginx would send a cut GET again, but not a POST: one held by each instance shows that requests under way finish.
  const order = { method: "POST", headers: { "content-type": "application/json" } };
  const orders = ["a", "b"].map((name) => call(`${url}/hold`, order, JSON.stringify({ order: name })));
  await Promise.all(instances.map((instance) => instance.until(/holding/)));

  const failures: unknown[] = [];
  const served = new Map<number | undefined, number>();
  let isOver = false;
  onTestFinished(() => void (isOver = true));
  const load = Array.from({ length: 16 }, async () => {
    for (let n = 0; n < 20_000 && !isOver; n++) {
      const { status, text } = await call(`${url}/work`).catch((error) => ({ status: 0, text: String(error) }));
      if (status === 200) served.set(Number(text), (served.get(Number(text)) ?? 0) + 1);
      else failures.push({ status, text });
    }
  });
  const carriesLoad = ({ child }) => vi.waitFor(() => expect(served.get(child.pid)).toBeGreaterThan(200), 60_000);

  for (const instance of instances) {
    await carriesLoad(instance);
    instance.child.kill("SIGTERM");
    expect((await instance.ended).code).toBe(0);
    await carriesLoad(await startInstance(redis, instance.port));
  }
  isOver = true;
  await Promise.all(load);
  expect(failures).toEqual([]);
  expect(served.size).toBe(4);
  expect((await Promise.all(orders)).map(({ status, text }) => `${status} ${text}`)).toEqual(['200 "a"', '200 "b"']);
});
