// A real Postgres and a real Redis on loopback. Each lasts until `close`, and keeps its port and its data over a restart.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { freePort } from "./processes.js";
import { findProgram } from "./programs.js";

const newFolder = () => mkdtempSync(join(tmpdir(), "goats-database-"));

async function run(url: string, folder: string, [program, ...args]: string[], ready: RegExp, user = {}) {
  let stop = async () => {};
  async function start() {
    const child = spawn(program!, args, { cwd: folder, env: { ...process.env, LC_ALL: "C" }, ...user });
    const ended = once(child, "close");
    // Both take this signal to mean: drop the clients, save, and exit.
    stop = async () => void (child.kill("SIGINT") && (await ended));
    let output = "";
    await new Promise((resolve, reject) => {
      for (const stream of [child.stdout, child.stderr]) {
        stream.on("data", (text) => ready.test((output = output.slice(-4000) + text)) && resolve(undefined));
      }
      ended.then(() => reject(new Error(`${program} ended before it was ready:\n${output}`)), reject);
    });
  }
  await start();
  const close = () => stop().then(() => rmSync(folder, { recursive: true, force: true }));
  return { url, start, stop: () => stop(), close };
}

export type Database = Awaited<ReturnType<typeof run>>;

export async function startPostgres() {
  const program = findProgram("POSTGRES", ["postgres"], "postgresql");
  const folder = newFolder();
  // Postgres refuses to run as root. 65534 is `nobody`.
  const user = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : undefined;
  if (user) chownSync(folder, user.uid, user.gid);
  const setup = ["--pgdata=data", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync"];
  execFileSync(join(dirname(program), "initdb"), setup, { cwd: folder, ...user });
  const port = String(await freePort());
  const command = [program, "-D", "data", "-h", "127.0.0.1", "-p", port, "-k", "", "-c", "fsync=off"];
  return run(`postgres://postgres@127.0.0.1:${port}/postgres`, folder, command, /ready to accept connections/, user);
}

export async function startRedis() {
  const port = String(await freePort());
  const command = [findProgram("REDIS_SERVER", ["redis-server"]), "--bind", "127.0.0.1", "--port", port];
  return run(`redis://127.0.0.1:${port}`, newFolder(), command, /Ready to accept connections/);
}
