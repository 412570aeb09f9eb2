// gRPC by hand on node:http2, for requests that no client would write.
import { once } from "node:events";
import { connect } from "node:http2";
import { onTestFinished } from "vitest";
import { codeName } from "../../../runtime/grpc/codes.js";

export function frame(message: Uint8Array | number[], { length = message.length, flag = 0 } = {}) {
  const head = Buffer.from([flag, 0, 0, 0, 0]);
  head.writeUInt32BE(length, 1);
  return Buffer.concat([head, Buffer.from(message)]);
}

export function openRaw(url: string, path: string, headers = {}) {
  const session = connect(url.replace("grpc:", "http:")).on("error", () => undefined);
  onTestFinished(() => session.destroy());
  const stream = session.request({ ":method": "POST", ":path": path, "content-type": "application/grpc", ...headers });
  return stream.on("error", () => undefined);
}

/** With `end: false`, the request stays open after these bytes. */
export async function rawCall(url: string, path: string, bytes: Uint8Array, { end = true, headers = {} } = {}) {
  const stream = openRaw(url, path, headers);
  const received: Record<string, string> = {};
  const chunks: Buffer[] = [];
  for (const event of ["response", "trailers"]) stream.on(event, (each) => Object.assign(received, each));
  stream.on("data", (chunk: Buffer) => chunks.push(chunk));
  stream[end ? "end" : "write"](bytes);
  await once(stream, "end");
  return {
    code: codeName(Number(received["grpc-status"])),
    message: decodeURI(received["grpc-message"] ?? ""),
    headers: received,
    body: Buffer.concat(chunks),
  };
}
