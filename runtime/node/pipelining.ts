import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";

/** The requests of one connection whose responses wait behind an earlier one. */
class Pipeline {
  readonly #socket: Socket;
  /** Those that have not been started, in order. While there are any, the socket is not read. */
  readonly #waiting = new Set<() => void>();
  #started = 0;

  constructor(socket: Socket) {
    this.#socket = socket;
    // Each started request may listen for the socket's end, and the limit bounds their number.
    socket.setMaxListeners(0);
    // Node resumes the socket after every request that it has parsed.
    socket.on("resume", () => {
      if (this.#waiting.size === 0) return;
      // Node stops reading on the event, which `pause` leaves out if it was called since the last `resume`.
      socket.pause().emit("pause");
    });
  }

  add(res: ServerResponse, limit: number, start: () => void): void {
    res.once("socket", () => {
      // Behind a host's middleware, requests can come here out of order.
      if (this.#waiting.has(start)) this.#start(start);
      this.#started--;
      const [next] = this.#waiting;
      if (next && this.#started + 1 < limit) this.#start(next);
    });
    if (this.#started + 1 < limit) {
      this.#started++;
      start();
      return;
    }
    this.#waiting.add(start);
    this.#socket.pause();
  }

  #start(start: () => void): void {
    this.#waiting.delete(start);
    this.#started++;
    if (this.#waiting.size === 0) this.#socket.resume();
    // Node is still handing the socket over, and a response that ended in the midst of that would finish twice.
    process.nextTick(() => this.#socket.destroyed || start());
  }
}

/** Whether an earlier response has the request's connection. */
export function isPipelined(req: IncomingMessage, res: ServerResponse): boolean {
  return res.socket === null && Boolean((req.socket as { _httpMessage?: unknown })._httpMessage);
}

const pipelines = new WeakMap<Socket, Pipeline>();

/** Starts a pipelined request once fewer than `limit` of its connection are under way. */
export function startInTurn({ socket }: IncomingMessage, res: ServerResponse, limit: number, start: () => void): void {
  let pipeline = pipelines.get(socket);
  if (!pipeline) pipelines.set(socket, (pipeline = new Pipeline(socket)));
  pipeline.add(res, limit, start);
}
