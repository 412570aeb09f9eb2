import { readDate } from "../../wire/scalars.js";
import { open, type ObjectShape, type Scalar, type Shape, type UnionShape } from "../../wire/shape.js";
import { fromEntries, own, type Key } from "../../wire/values.js";
import { suggestion } from "../../spelling.js";
import { choiceText, expectation, readChoice, readScalar } from "./scalars.js";
import { guessed, isMapping, Untyped } from "./untyped.js";

export interface Problem {
  readonly path: readonly Key[];
  /** Follows the value's name in a sentence. */
  readonly text: string;
}

/** Stands for a file until every value has passed, so that nothing is opened for a command that is wrong. */
export class FileReference {
  readonly kind: "file" | "byteStream" | "bytes";
  readonly argument: string;

  constructor(kind: FileReference["kind"], argument: string) {
    this.kind = kind;
    this.argument = argument;
  }
}

/** What came of reading a value as one member of a union. */
type Trial = [value: unknown, problems: Problem[], hasMadeUp: boolean];

export const isMissing = "is missing";
const depthLimit = 256;
/** Objects that hold the same type twice, level upon level, would have missing fields without end. */
const mostAbsentObjects = 1000;

const textOf = (input: unknown): string | undefined =>
  input instanceof Untyped ? input.text : typeof input === "string" ? input : undefined;

/** Turns what the user gave into the values that a client takes. It checks types and presence; constraints are the server's. */
export class Conformer {
  readonly problems: Problem[] = [];
  readonly #trials: Map<UnionShape, Map<unknown, Trial>>;
  /** How many objects have been made up inside the outermost absent one that is being read. */
  #madeUp = 0;
  #hasMadeUp = false;

  constructor(parent?: Conformer) {
    this.#trials = parent ? parent.#trials : new Map<UnionShape, never>();
  }

  read(input: unknown, anyShape: Shape, path: readonly Key[] = []): unknown {
    const shape = open(anyShape);
    if (path.length > depthLimit) return this.#fail(path.slice(0, 1), "is nested too deeply");
    if (typeof shape === "object" && "optional" in shape) {
      return input === undefined ? undefined : this.read(input, shape.optional, path);
    }
    const isObject = typeof shape === "object" && ("fields" in shape || ("union" in shape && shape.tag !== undefined));
    if (isObject && input === undefined) return this.#absentObject(shape, path);
    if (input === undefined) return this.#fail(path, isMissing);
    if (typeof shape === "object" && "fields" in shape) return this.#object(input, shape, path);
    if (typeof shape === "object" && "union" in shape && shape.tag !== undefined)
      return this.#tagged(input, shape, shape.tag, path);
    if (shape === "unknown") return guessed(input);

    const text = textOf(input);
    if (shape === "bytes" && text?.startsWith("@")) return new FileReference(shape, text.slice(1));
    if (shape === "file" || shape === "byteStream") {
      return text ? new FileReference(shape, text.replace(/^@/, "")) : this.#fail(path, "must be the path of a file");
    }
    const midnight = shape === "date" && text && readDate(`${text}T00:00:00Z`);
    if (midnight) {
      this.#hasMadeUp = true;
      return midnight;
    }
    if (typeof shape === "string")
      return readScalar(input, shape) ?? this.#fail(path, `must be ${expectation(input, shape)}`);
    if ("enum" in shape) return this.#choice(input, shape.enum, path);
    if ("nullable" in shape) {
      const isWord =
        input instanceof Untyped && text === "null" && this.#try(input, shape.nullable, path)[1].length > 0;
      return input === null || isWord ? null : this.read(input, shape.nullable, path);
    }
    if ("union" in shape) return this.#union(input, shape, path);
    if ("record" in shape) return this.#object(input, { fields: {}, rest: shape.record }, path);

    if (!Array.isArray(input)) return this.#fail(path, "must be a list");
    const { tuple = [], required = 0, rest } = "tuple" in shape ? shape : { rest: shape.array };
    if (input.length < required) return this.#fail(path, `needs ${required} values`);
    if (!rest && input.length > tuple.length) return this.#fail(path, `takes no more than ${tuple.length} values`);
    return input.map((item, index) => this.read(item, tuple[index] ?? rest ?? "unknown", [...path, index]));
  }

  #fail(path: readonly Key[], text: string): unknown {
    this.problems.push({ path, text });
    return undefined;
  }

  /** Is read as empty, so that each of its missing fields is named by its own flag. */
  #absentObject(shape: Shape, path: readonly Key[]): unknown {
    if (this.#madeUp >= mostAbsentObjects) return this.#fail(path, isMissing);
    this.#hasMadeUp = true;
    const isOutermost = this.#madeUp++ === 0;
    const value = this.read({}, shape, path);
    if (isOutermost) this.#madeUp = 0;
    return value;
  }

  #choice(input: unknown, choices: Scalar[], path: readonly Key[]): unknown {
    const choice = readChoice(input, choices);
    if (choice !== undefined) return choice;
    const names = choices.map(choiceText);
    const expected = names.length > 1 ? `one of ${names.join(", ")}` : names.join("");
    return this.#fail(path, `must be ${expected}${suggestion(textOf(input) ?? "", names)}`);
  }

  #object(input: unknown, { fields, rest }: ObjectShape, path: readonly Key[]): unknown {
    if (!isMapping(input))
      return this.#fail(path, "must be an object in JSON or YAML; to read a file, write @ before its path");
    const entries: [string, unknown][] = [];
    for (const name of new Set([...Object.keys(fields), ...Object.keys(input)])) {
      const shape = (own(fields, name) as Shape | undefined) ?? rest;
      // The client would drop it, and a misspelt field would go unnoticed.
      if (!shape) this.#fail([...path, name], `is not a known field${suggestion(name, Object.keys(fields))}`);
      else entries.push([name, this.read(own(input, name), shape, [...path, name])]);
    }
    return fromEntries(entries.filter(([, value]) => value !== undefined));
  }

  #tagged(input: unknown, shape: UnionShape, tag: string, path: readonly Key[]): unknown {
    if (!isMapping(input)) return this.#object(input, { fields: {} }, path);
    const { values = [], absent = -1 } = shape;
    const given = own(input, tag);
    const choice = readChoice(given, values.flat());
    const member =
      shape.union[given === undefined ? absent : values.findIndex((tags) => tags.includes(choice as Scalar))];
    return member ? this.read(input, member, path) : this.read(given, { enum: values.flat() }, [...path, tag]);
  }

  #try(input: unknown, shape: Shape, path: readonly Key[]): Trial {
    const trial = new Conformer(this);
    return [trial.read(input, shape, path), trial.problems, trial.#hasMadeUp];
  }

  /** Outcomes are remembered, or a recursive union would take time in 2 to its depth. */
  #union(input: unknown, shape: UnionShape, path: readonly Key[]): unknown {
    const seen = this.#trials.get(shape) ?? new Map<unknown, Trial>();
    this.#trials.set(shape, seen);
    const outcome = seen.get(input) ?? this.#bestMember(input, shape, path);
    if (typeof input === "object" && input !== null) seen.set(input, outcome);
    for (const problem of outcome[1]) this.problems.push(problem);
    this.#hasMadeUp ||= outcome[2];
    return outcome[0];
  }

  #bestMember(input: unknown, shape: UnionShape, path: readonly Key[]): Trial {
    const trials = shape.union.map((member) => this.#try(input, member, path));
    const fits = trials.filter(([, problems]) => problems.length === 0);
    // Text is a number or a boolean only where that loses nothing of it: 7 is, and 007 is not.
    const exact = input instanceof Untyped ? fits.filter(([value]) => String(value) === input.text) : [];
    // A member that takes the value as it was given beats one that needs an empty object or a time added to it.
    const whole = fits.find(([, , hasMadeUp]) => !hasMadeUp);
    const fit = exact.find(([value]) => typeof value !== "string") ?? exact[0] ?? whole ?? fits[0];
    if (fit) return fit;
    const [nearest] = trials
      .filter(([, problems]) => problems.every((problem) => problem.path.length > path.length))
      .sort(([, left], [, right]) => left.length - right.length);
    const expected = trials.flatMap(([, problems]) => problems.map(({ text }) => text.replace(/^must be |;.*/g, "")));
    return nearest ?? [undefined, [{ path, text: `must be ${[...new Set(expected)].join(", or ")}` }], false];
  }
}
