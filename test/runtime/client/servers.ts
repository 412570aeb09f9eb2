import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { onTestFinished } from "vitest";

export interface Seen {
  method: string;
  url: string;
  headers: IncomingHttpHeaders;
  body: string;
}

export type Step = (response: ServerResponse, request: Seen) => unknown;

/** A server on loopback that answers each request with the next step, and with the last one from then on. */
export async function scripted(...steps: Step[]) {
  const seen: Seen[] = [];
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    const entry = { method: request.method!, url: request.url!, headers: request.headers, body };
    await steps[Math.min(seen.push(entry), steps.length) - 1]!(response, entry);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, seen };
}

export const text =
  (status: number, body = "", headers = {}): Step =>
  (response) =>
    response.writeHead(status, headers).end(body);

export const json = (status: number, body: unknown, headers = {}): Step =>
  text(status, JSON.stringify(body), { "content-type": "application/json", ...headers });

/** The six fields of a standard error. */
export const standard = (name: string, more = {}) => ({
  name,
  id: "Q5FbdfTu",
  message: `it is ${name}`,
  temporary: false,
  timeout: false,
  fault: false,
  ...more,
});

export const drop: Step = (response) => response.destroy();

/** Sends the headers and half of the body. */
export const cut: Step = (response) =>
  response.writeHead(200, { "content-length": 99 }).write("{", () => response.destroy());

export const hang: Step = () => undefined;

export function thrownBy(call: Promise<unknown>) {
  return call.then(
    () => Promise.reject(new Error("The call did not throw.")),
    (error) => error,
  );
}

export function deferred<T = void>() {
  let resolve!: (value: T) => void;
  return { promise: new Promise<T>((settle) => (resolve = settle)), resolve };
}

export async function collect<T>(items: AsyncIterable<T>) {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

export function recordingLog() {
  const lines: Record<string, unknown>[] = [];
  const at =
    (level: string) =>
    (message: string, fields = {}) =>
      void lines.push({ level, message, ...fields });
  const log = { info: at("info"), error: at("error"), child: () => log };
  return { log, lines };
}
