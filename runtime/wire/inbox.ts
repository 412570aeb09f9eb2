/** A socket that can stop reading. A browser's cannot. */
interface Pausable {
  pause?(): void;
  resume?(): void;
}

const mostHeld = 2 ** 16;
/** Empty frames take memory too. */
const weightOf = (frame: string): number => frame.length + 64;

/** The frames that have arrived and are not read yet. It stops the socket while the reader is behind. */
export class Inbox {
  readonly #socket: Pausable;
  readonly #frames: string[] = [];
  readonly #readers: ((frame: string | undefined) => void)[] = [];
  #held = 0;
  #isEnded = false;

  constructor(socket: Pausable) {
    this.#socket = socket;
  }

  /** About the bytes that the unread frames take. */
  get held(): number {
    return this.#held;
  }

  get isFull(): boolean {
    return this.#held > mostHeld && !this.#isEnded;
  }

  add(frame: string): void {
    if (this.#isEnded) return;
    const reader = this.#readers.shift();
    if (reader) {
      reader(frame);
      return;
    }
    this.#frames.push(frame);
    this.#held += weightOf(frame);
    if (this.isFull) this.#socket.pause?.();
  }

  /** Drops all later frames. Those that are held can still be taken. */
  end(): void {
    this.#isEnded = true;
    this.#socket.resume?.();
    for (const reader of this.#readers.splice(0)) reader(undefined);
  }

  /** The next frame, or undefined after the last. */
  take(): Promise<string | undefined> {
    const frame = this.#frames.shift();
    if (frame === undefined && !this.#isEnded) return new Promise((resolve) => this.#readers.push(resolve));
    if (frame !== undefined && (this.#held -= weightOf(frame)) === 0) this.#socket.resume?.();
    return Promise.resolve(frame);
  }
}
