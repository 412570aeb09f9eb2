import type { Docs, Field, NamedTypes, Type } from "../../model/types.js";
import { alternatives, children } from "../../model/walk.js";
import { rulesOf } from "./rules.js";

interface Note {
  readonly description?: string | undefined;
  readonly rules?: string | undefined;
  readonly deprecated?: true | string | undefined;
  readonly fields?: Notes | string | undefined;
}

/** A note of only `rules` is their text. */
type Notes = Record<string, Note | string>;

function shortened(note: Note): Note | string {
  const { rules, ...others } = note;
  return rules !== undefined && Object.values(others).every((value) => value === undefined) ? rules : note;
}

/** Writes what help says of values. The fields of a named type are written once, however many methods take it. */
export class NoteWriter {
  readonly #types: NamedTypes;
  readonly #named = new Map<string, Notes | undefined>();
  /** The objects with no name that are in a key. */
  readonly #unnamed: Type[] = [];

  constructor(types: NamedTypes) {
    this.#types = types;
  }

  /** The notes that the others refer to by name. */
  named(): Record<string, Notes | undefined> | undefined {
    return [...this.#named.values()].some(Boolean) ? Object.fromEntries(this.#named) : undefined;
  }

  note(type: Type): Note | undefined {
    const { description, title, deprecated } = this.#docs(type);
    const note = {
      description: description ?? title,
      rules: rulesOf(type, this.#types),
      deprecated,
      fields: this.#fields(type),
    };
    return Object.values(note).some((value) => value !== undefined) ? note : undefined;
  }

  /** A payload that is an object has no flag of its own to describe. */
  payloadNote(type: Type): Note | undefined {
    if (this.#fieldsOf(type).length === 0) return this.note(type);
    const fields = this.#fields(type);
    return fields === undefined ? undefined : { fields };
  }

  #docs(type: Type): Docs {
    const inner =
      type.kind === "ref" ? this.#types.get(type.name)?.type : type.kind === "nullable" ? type.inner : undefined;
    return inner ? { ...this.#docs(inner), ...type.docs } : (type.docs ?? {});
  }

  #fieldsOf(type: Type): readonly Field[] {
    return alternatives(type, this.#types).flatMap((member) => (member.kind === "object" ? member.fields : []));
  }

  #fields(type: Type): Notes | string | undefined {
    if (type.kind === "nullable") return this.#fields(type.inner);
    const key = this.#keyOf(type);
    if (key === undefined) return this.#fieldNotes(type);
    if (!this.#named.has(key)) {
      // Entered first, for a type that holds itself.
      this.#named.set(key, {});
      this.#named.set(key, this.#fieldNotes(type));
    }
    return this.#named.get(key) && key;
  }

  /** A union has the fields of its named members, so it is written once too, under a key such as `Cat|Dog`. */
  #keyOf(type: Type): string | undefined {
    if (type.kind === "ref") return type.name;
    if (type.kind !== "union") return undefined;
    const choices = (part: Type): Type[] =>
      part.kind === "union" || part.kind === "nullable" ? children(part).flatMap(choices) : [part];
    const members = choices(type).filter((member) => this.#fieldsOf(member).length > 0);
    if (!members.some(({ kind }) => kind === "ref")) return undefined;
    return members.map((member) => (member.kind === "ref" ? member.name : this.#numberOf(member))).join("|");
  }

  #numberOf(object: Type): number {
    if (!this.#unnamed.includes(object)) this.#unnamed.push(object);
    return this.#unnamed.indexOf(object) + 1;
  }

  #fieldNotes(type: Type): Notes | undefined {
    const notes = new Map<string, Note | string>();
    for (const field of this.#fieldsOf(type)) {
      const note = notes.has(field.name) ? undefined : this.note(field.type);
      if (note) notes.set(field.name, shortened(note));
    }
    return notes.size > 0 ? Object.fromEntries(notes) : undefined;
  }
}
