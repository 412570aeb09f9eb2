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
      if (head.includes("text/event-stream")) throw new Error("A sample opened a stream, which never ends.");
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

export interface Load {
  /** Resolves once that many more requests are answered. Any status but the sample's is a failure. */
  send(count: number): Promise<void>;
  close(): void;
}

/** Opens kept-alive connections that send the samples in turn, with no pipelining. */
export async function openLoad(port: number, samples: readonly Sample[], connections = 50): Promise<Load> {
  const requests = samples.map(requestBytes);
  let unsent = 0;

  function driver(socket: Socket): () => Promise<void> {
    let index = 0;
    let settle: (problem?: string) => void = () => undefined;
    const next = (): unknown =>
      unsent === 0 ? settle() : socket.write(requests[(index = --unsent % requests.length)]!);
    const onResponse = (status: number): unknown =>
      status === samples[index]!.status ? next() : settle(`status ${status}`);
    socket.on("data", responseReader(onResponse));
    socket.on("error", ({ message }) => settle(message)).on("close", () => settle("the connection closed"));
    socket.setTimeout(30_000, () => settle("no answer in 30 s"));
    return () =>
      new Promise((resolve, reject) => {
        settle = (problem) => (problem ? reject(new Error(`${samples[index]!.path}: ${problem}`)) : resolve());
        if (socket.destroyed) settle("the connection closed");
        else next();
      });
  }

  const sockets = Array.from({ length: connections }, () => connect({ port, host: "127.0.0.1", noDelay: true }));
  await Promise.all(sockets.map((socket) => once(socket, "connect")));
  const drivers = sockets.map(driver);
  return {
    async send(count) {
      unsent = count;
      await Promise.all(drivers.map((drive) => drive()));
    },
    close: () => sockets.forEach((socket) => socket.destroy()),
  };
}
