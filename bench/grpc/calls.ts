// The CPU time that each server spends on a unary gRPC call. `--quick` takes fewer rounds.
import assert from "node:assert/strict";
import { connect, type ClientHttp2Session } from "node:http2";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { startServer } from "../support/processes.js";
import { generated } from "../support/project.js";
import { median, report } from "../support/report.js";

const isQuick = process.argv.includes("--quick");
const [restarts, rounds] = isQuick ? [1, 5] : [5, 15];
const [connections, callsAtOnce, perSlice, warmUp] = [10, 50, 1000, 12_000];

const folder = generated("grpc", {
  "design.ts": `import { api, method, service } from "goats/dsl";
import * as z from "zod";

const Line = z.object({
  sku: z.string().regex(/^[A-Z]{3}-\\d{4}$/),
  name: z.string().min(1).max(100),
  quantity: z.int().min(1).max(1000),
  price: z.number().positive(),
  gift: z.boolean(),
}).meta({ id: "Line" });
const Order = z.object({
  id: z.uuid(),
  state: z.enum(["open", "paid"]),
  customer: z.string().min(1).max(100),
  lines: z.array(Line).min(1).max(500),
}).meta({ id: "Order" });
const save = method({ payload: Order, result: Order });
export default api("shop", { services: [service("shop", { grpc: true, methods: { save } })] });
`,
  "main.js": `import { serve } from "goats/node";
import { createServer } from "./gen/server.js";

const server = createServer({ services: { shop: { save: async (order) => order } } });
const { grpcUrl } = await serve(server, { port: 0, grpc: { port: 0 } });
process.send(Number(new URL(grpcUrl).port));
`,
});

const path = "/shop.v1.ShopService/Save";
const { protobuf } = await import(pathToFileURL(join(folder, "gen/protobuf.js")).href);
const codecs = protobuf.methods[path];

const peer = (name: string): string => fileURLToPath(new URL(`servers/${name}.js`, import.meta.url));
const baseline = "grpc-js with proto-loader";
const scripts: Record<string, string> = {
  goats: join(folder, "main.js"),
  [baseline]: peer("grpc-js"),
  "connect-node": peer("connect"),
  "bare node:http2": peer("bare"),
};

function order(lines: number, quantity = 2): object {
  const line = (_: unknown, n: number): object => ({
    sku: `WIN-${1000 + n}`,
    name: `Barolo Riserva ${1900 + n}`,
    quantity,
    price: 39.5 + n,
    gift: n % 2 === 0,
  });
  return {
    id: "0b0e6a52-6f0c-4c0f-9d0b-3f6c1f4f7a11",
    state: "paid",
    customer: "shop-0042",
    lines: Array.from({ length: lines }, line),
  };
}

function framed(value: object): Buffer {
  const message: Uint8Array = codecs.request.encode(value);
  const frame = Buffer.concat([Buffer.alloc(5), message]);
  frame.writeUInt32BE(message.length, 1);
  return frame;
}

function call(session: ClientHttp2Session, frame: Buffer): Promise<{ code: unknown; chunks: Buffer[] }> {
  return new Promise((resolve, reject) => {
    const outcome = { code: undefined as unknown, chunks: [] as Buffer[] };
    const note = (headers: Record<string, unknown>): unknown => (outcome.code = headers["grpc-status"]);
    session
      .request({ ":method": "POST", ":path": path, "content-type": "application/grpc", te: "trailers" })
      .on("response", note)
      .on("trailers", note)
      .on("data", (chunk: Buffer) => outcome.chunks.push(chunk))
      .on("close", () => resolve(outcome))
      .on("error", reject)
      .end(frame);
  });
}

/** Starts a server, checks its answer, and warms it up. `slice` gives its microseconds for each call. */
async function prepare(name: string, value: object) {
  const running = await startServer(scripts[name]!, [folder]);
  const sessions = Array.from({ length: connections }, () => connect(running.url).on("error", () => undefined));
  const frame = framed(value);
  const { chunks } = await call(sessions[0]!, frame);
  assert.deepEqual(codecs.response.decode(Buffer.concat(chunks).subarray(5), 10), value, name);
  if (name === "goats") assert.equal((await call(sessions[0]!, framed(order(1, 0)))).code, "3");
  async function slice(count: number): Promise<number> {
    const before = await running.usage("cpu");
    let left = count;
    const caller = async (_: unknown, index: number): Promise<void> => {
      while (left-- > 0) assert.equal((await call(sessions[index % connections]!, frame)).code, "0");
    };
    await Promise.all(Array.from({ length: callsAtOnce }, caller));
    return ((await running.usage("cpu")).cpuMicros - before.cpuMicros) / count;
  }
  await slice(warmUp);
  return { name, slice, stop: running.stop };
}

for (const [lines, most] of [
  [1, 1],
  [108, 0.85],
] as const) {
  const value = order(lines);
  const micros = new Map(Object.keys(scripts).map((name) => [name, [] as number[]]));
  for (let restart = 0; restart < restarts; restart++) {
    const servers = [];
    for (const name of micros.keys()) servers.push(await prepare(name, value));
    for (let round = 0; round < rounds; round++) {
      for (const { name, slice } of servers) micros.get(name)!.push(await slice(perSlice));
    }
    for (const { stop } of servers) await stop();
  }
  const ratioOf = (name: string): number =>
    median(micros.get(name)!.map((each, at) => each / micros.get(baseline)![at]!));
  report(`A validated call of ${framed(value).length - 5} bytes each way, against ${baseline}`, ratioOf("goats"), most);
  for (const [name, all] of micros)
    console.log(`  ${name.padEnd(28)} ${ratioOf(name).toFixed(2)}  ${median(all).toFixed(0)} µs`);
}
