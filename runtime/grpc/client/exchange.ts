// One try of a call: its messages both ways, and its status. It knows nothing of methods.
import { connectivityState, status as statuses, type Channel, type Metadata, type StatusObject } from "@grpc/grpc-js";
import { asBuffer } from "../metadata.js";

/** grpc-js drops what it holds when an error arrives, so messages are taken from it ahead of the reader, up to here. */
const mostHeld = 2 ** 21;
/** Empty messages take memory too. */
const weightOf = (message: Uint8Array): number => message.length + 128;

export class Exchange {
  metadata: Metadata | undefined;
  status: StatusObject | undefined;
  readonly #channel: Channel;
  readonly #call: ReturnType<Channel["createCall"]>;
  #messages: Buffer[] = [];
  #held = 0;
  #isReading = false;
  readonly #waiting: (() => void)[] = [];

  constructor(
    channel: Channel,
    path: string,
    metadata: Metadata,
    deadline: number,
    onEnd: (status: StatusObject) => void,
  ) {
    this.#channel = channel;
    this.#call = channel.createCall(path, deadline, undefined, null, 0);
    this.#call.start(metadata, {
      onReceiveMetadata: (received) => {
        this.metadata = received;
        this.#wake();
      },
      onReceiveMessage: (message: Buffer) => {
        this.#isReading = false;
        this.#messages.push(message);
        this.#held += weightOf(message);
        this.#readAhead();
        this.#wake();
      },
      onReceiveStatus: (status) => {
        this.status = status;
        onEnd(status);
        this.#wake();
      },
    });
    // Until its first read, grpc-js takes all that the server sends.
    this.#readAhead();
  }

  get hasMessages(): boolean {
    return this.#messages.length > 0;
  }

  get ended(): Promise<void> {
    return this.#until(() => !!this.status);
  }

  /** Resolves at the reply's metadata or status. Many servers send neither unprompted, so `graceMs` on a connection also counts. */
  async opened(graceMs: number): Promise<void> {
    let isConnected = false;
    const timer = setInterval(() => {
      isConnected = this.#channel.getConnectivityState(false) === connectivityState.READY;
      this.#wake();
    }, graceMs);
    await this.#until(() => isConnected || !!(this.metadata ?? this.status));
    clearInterval(timer);
  }

  /** Resolves when the message has gone out, or the call is over. grpc-js takes one message at a time. */
  async write(message: Uint8Array): Promise<void> {
    let isWritten = false;
    const callback = (): void => {
      isWritten = true;
      this.#wake();
    };
    if (!this.status) this.#call.sendMessageWithContext({ callback }, asBuffer(message));
    await this.#until(() => isWritten || !!this.status);
  }

  halfClose(): void {
    if (!this.status) this.#call.halfClose();
  }

  /** The next message, or undefined after the last, by when there is a status. */
  async read(): Promise<Buffer | undefined> {
    if (!this.hasMessages) await this.#until(() => this.hasMessages || !!this.status);
    const message = this.#messages.shift();
    if (message) this.#held -= weightOf(message);
    this.#readAhead();
    return message;
  }

  cancel(): void {
    this.#messages = [];
    if (!this.status) this.#call.cancelWithStatus(statuses.CANCELLED, "the caller left");
  }

  #readAhead(): void {
    if (this.#isReading || this.status || this.#held > mostHeld) return;
    this.#isReading = true;
    this.#call.startRead();
  }

  async #until(isDone: () => boolean): Promise<void> {
    while (!isDone()) await new Promise<void>((resolve) => this.#waiting.push(resolve));
  }

  #wake(): void {
    for (const resolve of this.#waiting.splice(0)) resolve();
  }
}
