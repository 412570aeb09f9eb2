import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { get } from "node:http";
import { get as getSecurely } from "node:https";
import { createServer, connect as connectPlainly, type AddressInfo } from "node:net";
import { join } from "node:path";
import { connect } from "node:tls";
import { serve } from "goats/node";
import { describe, expect, onTestFinished, test } from "vitest";
import { gate, lab, labServer } from "../support/lab.js";
import { follow, start } from "../support/project.js";
import { nodeScript } from "./support/processes.js";
import { findProgram } from "./support/programs.js";

async function read(request) {
  const [response] = await once(request, "response");
  return JSON.parse((await response.toArray()).join(""));
}

describe("TLS", () => {
  function certificate() {
    const args = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=goats
      -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem`.split(/\s+/);
    execFileSync(findProgram("OPENSSL", ["openssl"]), args, { cwd: lab.project, stdio: "pipe" });
    return { key: readFileSync(join(lab.project, "key.pem")), cert: readFileSync(join(lab.project, "cert.pem")) };
  }

  async function startSecurely({ methods = {}, limits = {}, requestCert = false } = {}) {
    const pair = certificate();
    const tls = { ...pair, ca: pair.cert, requestCert };
    const running = await serve(labServer(methods).server, { port: 0, tls, limits });
    onTestFinished(running.close);
    const address = { host: "127.0.0.1", port: Number(new URL(running.url).port), ca: pair.cert };
    const call = (path, options = {}) => read(getSecurely(running.url + path, { ca: pair.cert, ...options }));
    return { running, address, call, pair };
  }

  test("serves with a certificate, and lives through a caller who speaks plain HTTP", async () => {
    const { running, call } = await startSecurely();
    expect(running.url).toMatch(/^https:\/\/127\.0\.0\.1:\d+$/);
    await expect(read(get(running.url.replace("https", "http")))).rejects.toMatchObject({ code: "ECONNRESET" });
    expect(await call("/add/1/2")).toBe(3);
    expect(await call("/act")).toBe("127.0.0.1");
    expect(await call("/add/1/2", { headers: { connection: "upgrade", upgrade: "h2c" } })).toBe(3);
  });

  test("can ask for the caller's certificate", async () => {
    const { call, pair } = await startSecurely({ requestCert: true });
    await expect(call("/add/1/2")).rejects.toThrow();
    expect(await call("/add/1/2", pair)).toBe(3);
  });

  test("gives up on a handshake that never comes", async () => {
    const { address } = await startSecurely({ limits: { headersMs: 50 } });
    const silent = connectPlainly(address);
    expect(await silent.toArray()).toEqual([]);
  });

  test("at shutdown closes a connection that has sent no request, and lets a request finish", async () => {
    const [entered, release] = [gate(), gate()];
    const methods = { act: () => (entered.open(), release.opened) };
    const { running, address, call } = await startSecurely({ methods, limits: { shutdownMs: 20_000 } });
    const silent = connect(address)
      .on("error", () => undefined)
      .resume();
    await once(silent, "session");
    const slow = call("/act");
    await entered.opened;
    void running.close();
    // At the deadline it would close too, but the request would be cut with it.
    await new Promise((resolve) => silent.on("close", resolve));
    release.open("done");
    expect(await slow).toBe("done");
  });
});

describe("a socket that is handed down", () => {
  const prelude = `import { serve } from "goats/node";
    import { createServer } from "./gen/server.js";
    const notes = { add() {}, save() {}, show() {}, login() {}, me() {}, act: () => process.pid };
    const server = createServer({ services: { notes }, auth: { session() {} } });`;
  const pidAt = (url: string) => read(get(`${url}/act`, { agent: false }));

  test("as a descriptor keeps a caller waiting through a restart", async () => {
    const main = `${prelude}
      const running = await serve(server, { socket: { fd: 3 } });
      console.log("serving", process.pid, running.url);`;
    const script = await nodeScript(lab.project, "descriptor", main);
    const listener = createServer().listen(0, "127.0.0.1");
    await once(listener, "listening");
    const url = `http://127.0.0.1:${(listener.address() as AddressInfo).port}`;

    // The shell holds the socket open between two runs, as systemd does.
    const runs = `"$0" "$1"; echo "ended $?"; read go && exec "$0" "$1"`;
    const { fd } = (listener as unknown as { _handle: { fd: number } })._handle;
    const holder = follow(spawn("sh", ["-c", runs, process.execPath, script], { stdio: ["pipe", "pipe", "pipe", fd] }));
    listener.close();
    const [, first, itsUrl] = await holder.until(/serving (\d+) (\S+)\n/);
    try {
      expect([itsUrl, await pidAt(url)]).toEqual([url, Number(first)]);
    } finally {
      process.kill(Number(first), "SIGTERM");
    }
    await holder.until(/ended 0/);

    const waiting = get(`${url}/act`, { agent: false });
    await once(waiting, "finish");
    holder.child.stdin!.end("go\n");
    expect(await read(waiting)).toBe(holder.child.pid);
  });

  test("by node:cluster is shared by the workers, and one of them can stop", async () => {
    const main = `import cluster from "node:cluster";
      ${prelude}
      if (cluster.isPrimary) {
        for (const _ of [1, 2]) cluster.fork().on("exit", (code) => console.log("ended", String(code)));
      } else {
        const running = await serve(server, { port: 0 });
        console.log("serving", process.pid, running.url);
        await running.closed;
        process.disconnect();
      }`;
    const primary = start(lab.project, [process.execPath, await nodeScript(lab.project, "cluster", main)]);
    const [, first, url = ""] = await primary.until(/serving (\d+) (\S+)\n/);
    const [, second, sameUrl] = await primary.until(/serving (\d+) (\S+)\n/);
    expect(sameUrl).toBe(url);
    const answering = async () => {
      const pids = new Set();
      for (let n = 0; n < 10; n++) pids.add(String(await pidAt(url)));
      return pids;
    };
    expect(await answering()).toEqual(new Set([first, second]));

    process.kill(Number(first), "SIGTERM");
    expect((await primary.until(/ended (\w+)/))[1]).toBe("0");
    expect(await answering()).toEqual(new Set([second]));
  });
});
