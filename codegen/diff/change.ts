export const levels = ["breaking", "risky", "safe"] as const;
export type Level = (typeof levels)[number];

/** `request`: callers write it. `response`: callers read it. */
export type Direction = "request" | "response";

/** What a change does to the set of allowed values. */
export type Effect = "tighter" | "looser" | "different";

/** One difference between two documents, as it affects existing callers. */
export interface Change {
  readonly level: Level;
  /** Stable, in kebab-case: `field-removed`. */
  readonly code: string;
  /** `GET /pets/{id}`, as the old document spells it; `null` for a change to the whole API. */
  readonly operation: string | null;
  /** What in the operation: `response 200 body.owner.name`. Empty for the operation itself. */
  readonly subject: string;
  readonly message: string;
  /** JSON pointers, with references followed. What a document lacks has the place of what would hold it. */
  readonly oldPlace: string;
  readonly newPlace: string;
}

/** The old and the new version of something. */
export interface Both<T> {
  readonly old: T;
  readonly new: T;
}

export type Places = Both<{ readonly place: string }>;

/** Records a change to the current subject. */
export type Report = (level: Level, code: string, message: string, at: Places) => void;

export function levelOf(effect: Effect, direction: Direction): Level {
  return effect === (direction === "request" ? "looser" : "tighter") ? "safe" : "breaking";
}

export function mapBoth<T, U>(both: Both<T>, read: (value: T, side: "old" | "new") => U): Both<U> {
  return { old: read(both.old, "old"), new: read(both.new, "new") };
}

/** Every key of two maps, the old one's first, with what each has under it. */
export function byKey<K, V>(maps: Both<ReadonlyMap<K, V>>): [K, V | undefined, V | undefined][] {
  return [...new Set([...maps.old.keys(), ...maps.new.keys()])].map((key) => [
    key,
    maps.old.get(key),
    maps.new.get(key),
  ]);
}

/** Canonical JSON: equal values give equal text. */
export function canonical(value: unknown): string {
  if (typeof value !== "object" || value === null) return value === undefined ? "none" : JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(canonical).join(",")}]`;
  const members = Object.entries(value).map(([key, member]) => `${JSON.stringify(key)}:${canonical(member)}`);
  return `{${members.sort().join(",")}}`;
}
