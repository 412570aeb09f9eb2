import { connect, type Socket } from "node:net";

export const upgradeHeaders = {
  connection: "Upgrade",
  upgrade: "websocket",
  "sec-websocket-version": "13",
  "sec-websocket-key": Buffer.alloc(16).toString("base64"),
};

export interface Raw {
  readonly socket: Socket;
  /** Resolves, when the server closes, to the start of what it sent. Rejects where it never does. */
  readonly closed: Promise<string>;
}

/** A connection to a local server, for what no HTTP client would send. */
export function raw(port: number, patienceMs = 30_000): Raw {
  const socket = connect({ port, host: "127.0.0.1", noDelay: true });
  let received = "";
  socket.on("data", (chunk) => void (received.length < 4000 && (received += chunk.toString("latin1", 0, 4000))));
  socket.on("error", () => undefined);
  const closed = new Promise<string>((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`A connection hangs, after: ${received}`)), patienceMs);
    socket.on("close", () => {
      clearTimeout(timer);
      resolve(received);
    });
  });
  return { socket, closed };
}
