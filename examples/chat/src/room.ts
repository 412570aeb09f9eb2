import { EventEmitter, once } from "node:events";
import { ForgottenError, type Message } from "../gen/index.js";

/** The latest messages of one room. Each reader has only a position, so a slow one costs no memory. */
export class Room {
  readonly #messages: Message[] = [];
  readonly #news = new EventEmitter().setMaxListeners(0);
  readonly #capacity: number;
  #lastId = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  add(author: string, text: string): Message {
    const message = { id: ++this.#lastId, author, text, sentAt: new Date() };
    if (this.#messages.push(message) > this.#capacity) this.#messages.shift();
    this.#news.emit("message");
    return message;
  }

  get lastId(): number {
    return this.#lastId;
  }

  /** Every message after the given one. Once the signal has fired, it ends as soon as it has caught up. */
  async *after(id: number, signal: AbortSignal): AsyncGenerator<Message> {
    for (let next = Math.min(id, this.#lastId) + 1; next <= this.#lastId || !signal.aborted;) {
      const oldest = this.#messages[0]?.id ?? 1;
      if (next < oldest) throw new ForgottenError(`the oldest message is ${oldest}`, { meta: { oldest } });
      const message = this.#messages[next - oldest];
      if (message) {
        next++;
        yield message;
      } else await once(this.#news, "message", { signal }).catch(() => undefined);
    }
  }
}
