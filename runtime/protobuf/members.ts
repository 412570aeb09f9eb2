// Finds the field of a `oneof` for a value of an untagged union.
import { ShapeError } from "../wire/convert.js";
import { bigint, bytes, date } from "../wire/kinds.js";
import type { Shape } from "../wire/shape.js";
import { newRun, trialOf } from "../wire/trials.js";
import { refuse, Writer, type Write } from "./writer.js";

export interface Member {
  readonly tag: number;
  readonly write: Write;
  readonly shape: Shape;
}

const kinds = { date, bigint, bytes };

/** The members whose shapes keep most of the value. */
function bestFits(all: readonly Member[], value: unknown): Member[] {
  const run = newRun(kinds, "read", (each) => each);
  run.contests = 1;
  const scores = all.map(({ shape }) => {
    run.score = 0;
    return trialOf(shape)(value, run) === undefined ? -Infinity : run.score;
  });
  const best = Math.max(...scores);
  return best === -Infinity ? [] : all.filter((_, index) => scores[index] === best);
}

/** A shape does not tell a 32-bit number from a wider one, so only writing shows whether a member holds the value. */
function holds(member: Member, value: unknown, { chosen }: Writer): boolean {
  const trial = Object.assign(new Writer(), { isTrial: true, chosen });
  try {
    trial.begin();
    member.write(trial, value);
    return true;
  } catch (error) {
    if (error instanceof ShapeError) return false;
    throw error;
  }
}

export function members(list: () => readonly Member[]): Write {
  let all: readonly Member[] | undefined;
  return (writer, value) => {
    all ??= list();
    // Without a memory, the trials of a recursive union would take time in 2 to its depth.
    const known = writer.chosen?.get(all) ?? new Map<unknown, unknown>();
    (writer.chosen ??= new Map()).set(all, known);
    if (!known.has(value)) {
      const fits = bestFits(all, value);
      known.set(value, (fits.length > 1 ? fits.find((each) => holds(each, value, writer)) : undefined) ?? fits[0]);
    }
    const member = (known.get(value) as Member | undefined) ?? refuse(value, "one of the union's members");
    member.write(writer.field(member.tag), value);
  };
}
