// Gives the fields of one message, or the values of one enum, the numbers that the lock has for them.
import type { At } from "../../../resolve/diagnostics/at.js";
import { liveFields, type Locked, type LockedField } from "./lock.js";
import { isFieldNumber } from "./options.js";

export interface Candidate {
  readonly key: string;
  readonly formerKey?: string | undefined;
  readonly pinned?: number | undefined;
  /** Whether it could take up a removed field again. */
  readonly fits: (old: LockedField) => boolean;
  readonly at: At;
}

export interface Numbered<T> {
  readonly candidate: T;
  readonly number: number;
  readonly old: LockedField | undefined;
}

export interface Numbering<T> {
  readonly numbered: readonly Numbered<T>[];
  readonly removed: readonly LockedField[];
  /** The number that a further field would take. */
  readonly next: number;
}

export function assignNumbers<T extends Candidate>(
  candidates: readonly T[],
  locked: Locked | undefined,
  message: string,
): Numbering<T> {
  const all = locked?.fields ?? [];
  const live = new Map(liveFields(locked).map((field) => [field.name, field]));
  const removed = all.filter((field) => field.removed);
  const liveOf = ({ key, formerKey }: T): LockedField | undefined => live.get(formerKey ?? key);
  const owners = new Map<number, T>();
  for (const candidate of candidates) {
    const old = liveOf(candidate);
    if (old) owners.set(old.number, candidate);
  }
  for (const candidate of candidates) {
    const { pinned: number, key: field, at } = candidate;
    if (number === undefined) continue;
    const other = owners.get(number) ?? candidate;
    if (other === candidate) owners.set(number, candidate);
    else at.report("proto-number-clash", { message, number, field, other: other.key });
  }

  // A gap may be a number that a service's hand-written protos once used.
  const used = new Set([...all.map(({ number }) => number), ...owners.keys()]);
  let next = [...used].reduce((most, number) => Math.max(most, number), 0);
  const advance = (): number => {
    while (used.has(next) || !isFieldNumber(next)) next = (next + 1) % 2 ** 29;
    return next;
  };
  const numbered = candidates.map((candidate): Numbered<T> => {
    const { pinned, key, fits } = candidate;
    const isOwn = pinned !== undefined && owners.get(pinned) === candidate;
    if (isOwn) return { candidate, number: pinned, old: all.find(({ number }) => number === pinned) };
    // Callers from before its removal still send a field that is put back.
    const old =
      liveOf(candidate) ?? removed.findLast((field) => field.name === key && !owners.has(field.number) && fits(field));
    const number = old?.number ?? advance();
    used.add(number);
    return { candidate, number, old };
  });
  const kept = new Set(numbered.map(({ number }) => number));
  return {
    numbered,
    removed: all.filter(({ number }) => !kept.has(number)).map((field) => ({ ...field, removed: true })),
    next: advance(),
  };
}
