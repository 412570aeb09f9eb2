import type { Change } from "./change.js";

const parts = ["major", "minor", "patch"] as const;

/** The release of a package that some changes call for. */
export interface Bump {
  readonly name: string;
  readonly bump: (typeof parts)[number];
  readonly from: string;
  /** Absent where `from` is not three plain numbers. */
  readonly to?: string;
}

/** Before 1.0.0 each kind of change counts one part less, since npm's `^0.2.0` takes no `0.3.0`. */
export function bumpOf(name: string, from: string, changes: readonly Change[]): Bump {
  const weight = changes.some(({ level }) => level === "breaking") ? 0 : changes[0] ? 1 : 2;
  const index = weight + (from.startsWith("0.") ? 1 : 0);
  const bump = parts[index] ?? "patch";
  if (!/^\d+\.\d+\.\d+$/.test(from)) return { name, bump, from };
  const at = parts.indexOf(bump);
  const numbers = from.split(".").map((part, place) => (place < at ? part : place === at ? Number(part) + 1 : 0));
  return { name, bump, from, to: numbers.join(".") };
}
