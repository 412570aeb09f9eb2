import { once } from "node:events";
import { connect, type Socket } from "node:net";

export interface Sample {
  readonly method?: string;
  readonly path: string;
  readonly headers?: Record<string, string>;
  readonly body?: string;
  readonly status: number;
}

export function requestBytes({ method = "GET", path, headers, body }: Omit<Sample, "status">): Buffer {
  const content =
    body === undefined ? {} : { "content-type": "application/json", "content-length": Buffer.byteLength(body) };
  const lines = Object.entries({ host: "localhost", ...content, ...headers }).map(
    ([name, value]) => `${name}: ${value}\r\n`,
  );
  return Buffer.from(`${method} ${path} HTTP/1.1\r\n${lines.join("")}\r\n${body ?? ""}`);
}

/** Calls back at the end of each response. It costs less than a server does, which an HTTP client would not. */
function responseReader(onResponse: (status: number) => void): (chunk: Buffer) => void {
  let status = 0;
  let left = 0;
  return (chunk) => {
    if (status === 0) {
      const headEnd = chunk.indexOf("\r\n\r\n") + 4;
      const head = chunk.toString("latin1", 0, headEnd);
      const length = /content-length: (\d+)/i.exec(head)?.[1] ?? (/chunked/i.test(head) ? Infinity : 0);
      status = Number(head.slice(9, 12));
      left = headEnd + Number(length);
    }
    left -= chunk.length;
    if (left === Infinity ? chunk.toString("latin1", chunk.length - 5) !== "0\r\n\r\n" : left > 0) return;
    const ended = status;
    status = 0;
    onResponse(ended);
  };
}

/** Sends the samples in turn over kept-alive connections, with no pipelining. Any other status is a failure. */
export async function load(port: number, samples: readonly Sample[], count: number, connections = 50): Promise<void> {
  const requests = samples.map(requestBytes);
  let sent = 0;
  const drive = (socket: Socket): Promise<void> =>
    new Promise((resolve, reject) => {
      let index = 0;
      const next = (): void => {
        if (sent === count) return resolve();
        socket.write(requests[(index = sent++ % requests.length)]!);
      };
      const fail = (problem: string): void => reject(new Error(`${samples[index]!.path}: ${problem}`));
      socket.on(
        "data",
        responseReader((status) => (status === samples[index]!.status ? next() : fail(`status ${status}`))),
      );
      socket.on("error", reject).on("close", () => fail("the connection closed"));
      socket.setTimeout(30_000, () => fail("no answer in 30 s"));
      next();
    });
  const sockets = Array.from({ length: connections }, () => connect({ port, host: "127.0.0.1", noDelay: true }));
  try {
    await Promise.all(sockets.map((socket) => once(socket, "connect")));
    await Promise.all(sockets.map(drive));
  } finally {
    for (const socket of sockets) socket.destroy();
  }
}
