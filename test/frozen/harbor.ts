// Serves the design of a frozen copy, from that copy's gen/ or from today's.
import { execFile } from "node:child_process";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { noopLogger } from "goats/log";
import { serve } from "goats/node";
import { generateSecret, memoryQueue } from "goats/webhooks";
import { freshFolder } from "../support/build.js";
import { goatsBin } from "../support/project.js";

export const secret = generateSecret();

/** A project with the copy's design, lock file and services, and what today's generator makes of them. */
export async function regenerate(frozen: string) {
  const today = await freshFolder("harbor-");
  for (const path of ["design.ts", "goats.config.ts", "goats.lock.json", "src"]) {
    cpSync(join(frozen, path), join(today, path), { recursive: true });
  }
  await promisify(execFile)(process.execPath, [goatsBin, "gen"], { cwd: today });
  return today;
}

/** `delivered` gathers the webhooks that the server sends. */
export async function openHarbor(folder: string) {
  const delivered: { body: string; headers: Record<string, string> }[] = [];
  const webhooks = (await import(join(folder, "gen/webhooks.ts"))).createWebhooks({
    queue: memoryQueue(),
    endpoint: () => ({ url: "http://127.0.0.1/events", secrets: [secret] }),
    allowPrivateAddresses: true,
    async fetch(url: string, init: RequestInit) {
      const request = new Request(url, init);
      delivered.push({ body: await request.text(), headers: Object.fromEntries(request.headers) });
      return new Response();
    },
    log: noopLogger(),
  });
  const server = (await import(join(folder, "src/server.ts"))).createHarbor(webhooks);
  const running = await serve(server, { port: 0, grpc: { port: 0 } });
  const close = () => Promise.all([running.close(), webhooks.close()]);
  return { server, url: running.url, grpcUrl: running.grpcUrl, delivered, close };
}
