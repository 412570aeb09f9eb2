// A generated server on loopback, with the generated client pointed at it.
import { serve } from "goats/node";
import { afterAll, expect } from "vitest";
import type { Built } from "../support/build.js";

export const echo = <T>(payload: T) => payload;

/** A service whose named methods each answer with their payload. */
export const echoing = (...methods: string[]) => Object.fromEntries(methods.map((name) => [name, echo]));

const open: { close(): Promise<void> }[] = [];
afterAll(() => Promise.all(open.splice(0).map((server) => server.close())));

export async function run(built: Built, services: object, serverOptions: object = {}, clientOptions: object = {}) {
  const logged: Record<string, unknown>[] = [];
  const record = (message: string, fields = {}) => void logged.push({ message, ...fields });
  const log = { info() {}, error: record, child: () => log };
  const server = built.createServer({ services, log, ...serverOptions });
  const running = await serve(server, { port: 0, host: "127.0.0.1", signals: [] });
  open.push(running);
  const url = String(running.url).replace(/\/$/, "");

  /** A request that no generated client shapes. A body that is no string goes as JSON. */
  async function send(route: string, body?: unknown, headers: Record<string, string> = {}) {
    const [method = "", path = ""] = route.split(" ");
    const response = await fetch(url + path, {
      method,
      redirect: "manual",
      headers: { "content-type": "application/json", ...headers },
      body: body === undefined ? null : typeof body === "string" ? body : JSON.stringify(body),
    });
    const text = await response.text();
    const json = text && /json/.test(response.headers.get("content-type") ?? "") ? JSON.parse(text) : undefined;
    return { status: response.status, headers: response.headers, text, json };
  }
  return { url, server, send, logged, client: built.createClient({ url, retries: 0, ...clientOptions }) };
}

/** Matches a 400 whose first issue has this name. */
export const refusal = (name: string) => expect.objectContaining({ status: 400, name });
