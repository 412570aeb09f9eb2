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
  readonly #avoidable = new Map<Note, () => boolean>();
  readonly #used = new Set<Notes>();

  add(kind: Note["kind"], { place }: Pick<Node, "place">, message: string): void {
    this.#own.push({ kind, place, message });
  }

  /** A difference for callers, unless the design turns out to avoid it once it is printed. */
  addUnless(isAvoided: () => boolean, { place }: Pick<Node, "place">, message: string): void {
    const note = { kind: "contract", place, message } as const;
    this.#own.push(note);
    this.#avoidable.set(note, isAvoided);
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

  all(): Note[] {
    const reached = new Set<Notes>([this]);
    const found = new Map<string, Note>();
    for (const notes of reached) {
      for (const note of notes.#own)
        if (!notes.#avoidable.get(note)?.()) found.set(`${note.place} ${note.message}`, note);
      for (const other of notes.#used) reached.add(other);
    }
    return [...found.values()];
  }
}

/** A set of keys, written with spaces between them. */
export function keys(list: string): ReadonlySet<string> {
  return new Set(list.trim().split(/\s+/));
}
