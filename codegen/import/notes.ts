import { child, fields, type Node } from "../document/node.js";

/** A difference between the document and the imported design. */
export interface Note {
  /** `contract` affects callers, `documentation` only the docs, and `addition` is behaviour that goats adds. */
  readonly kind: "contract" | "documentation" | "addition";
  /** A JSON pointer into the document. */
  readonly place: string;
  readonly message: string;
}

/** The notes on one operation, type or scheme, and through `use` those on what it is made of. */
export class Notes {
  readonly #own: Note[] = [];
  /** Each with whether the printed design has avoided it. */
  readonly #avoidable = new Map<Note, () => boolean>();
  readonly #ofRequests = new Set<Note>();
  readonly #used = new Set<Notes>();
  #isOfResponses = false;

  add(kind: Note["kind"], { place }: Pick<Node, "place">, message: string): void {
    this.#own.push({ kind, place, message });
  }

  /** A note that holds unless the design turns out otherwise once it is printed. */
  addUnless(kind: Note["kind"], { place }: Pick<Node, "place">, message: string, isAvoided: () => boolean): Note {
    const note = { kind, place, message };
    this.#own.push(note);
    this.#avoidable.set(note, isAvoided);
    return note;
  }

  /** Such a note on how a request is read. */
  addForRequests(node: Pick<Node, "place">, message: string, isAvoided = (): boolean => false): Note {
    const note = this.addUnless("contract", node, message, isAvoided);
    this.#ofRequests.add(note);
    return note;
  }

  /** Adds a note for each key that the importer does not handle, so that none is dropped silently. */
  addUnread(node: Node, read: ReadonlySet<string>, contractKeys: ReadonlySet<string> = new Set()): void {
    for (const key of Object.keys(fields(node))) {
      if (read.has(key) || key.startsWith("x-goats-")) continue;
      const kind = contractKeys.has(key) ? "contract" : "documentation";
      this.add(kind, child(node, key), `A design has no place for ${JSON.stringify(key)} here, so it is left out.`);
    }
  }

  use(other: Notes): void {
    this.#used.add(other);
  }

  /** The notes on one part, which count for the whole too. */
  part(): Notes {
    const notes = new Notes();
    this.use(notes);
    return notes;
  }

  /** The notes on an operation's responses. How a type is read in another operation's request is not among them. */
  ofResponses(): Notes {
    const notes = this.part();
    notes.#isOfResponses = true;
    return notes;
  }

  all(): Note[] {
    const inRequests = this.#reach((other) => !other.#isOfResponses);
    const found = new Map<string, Note>();
    for (const notes of this.#reach(() => true)) {
      for (const note of notes.#own) {
        const matters = !notes.#ofRequests.has(note) || inRequests.has(notes);
        if (matters && !notes.#avoidable.get(note)?.()) found.set(`${note.place} ${note.message}`, note);
      }
    }
    return [...found.values()];
  }

  #reach(enters: (other: Notes) => boolean): Set<Notes> {
    const reached = new Set<Notes>([this]);
    for (const notes of reached) for (const other of notes.#used) if (enters(other)) reached.add(other);
    return reached;
  }
}

/** A set of keys, written with spaces between them. */
export function keys(list: string): ReadonlySet<string> {
  return new Set(list.trim().split(/\s+/));
}
