import { matchMixed, parseSegment } from "./pattern.js";

/** A place in the tree of paths, with what answers there for each verb. */
export class Branch<T> {
  readonly verbs = new Map<string, T>();
  texts: Map<string, Branch<T>> | undefined;
  mixed: { readonly key: string; readonly texts: readonly string[]; readonly branch: Branch<T> }[] | undefined;
  parameter: Branch<T> | undefined;
  rest: Branch<T> | undefined;

  /** The branch for a pattern's segment, made if it is new. */
  grow(text: string): Branch<T> {
    const segment = parseSegment(text);
    if (segment.kind === "text") {
      const branch = this.texts?.get(text) ?? new Branch<T>();
      (this.texts ??= new Map()).set(text, branch);
      return branch;
    }
    if (segment.kind !== "mixed") return (this[segment.kind] ??= new Branch<T>());
    const key = segment.texts.join("/");
    const known = this.mixed?.find((entry) => entry.key === key);
    if (known) return known.branch;
    const branch = new Branch<T>();
    (this.mixed ??= []).push({ key, texts: segment.texts, branch });
    // More text says more, so it is tried first.
    this.mixed.sort((left, right) => right.texts.join("").length - left.texts.join("").length);
    return branch;
  }
}

/** One search of the tree for a path whose escapes are known to be valid. */
export interface Search<T> {
  readonly path: string;
  readonly hasEscapes: boolean;
  /** Filled with the parameters, not decoded. */
  readonly captures: string[];
  readonly verb: string;
  /** What a branch that has the whole path gives. With undefined the search goes on. */
  readonly choose: (verbs: ReadonlyMap<string, T>, verb: string) => T | undefined;
}

/** An escaped delimiter is data if the segment fits that way, and else a delimiter. */
function mixedCaptures(texts: readonly string[], raw: string, decoded: string): string[] | undefined {
  const values = matchMixed(texts, raw);
  if (raw === decoded) return values;
  try {
    // A delimiter such as `2` could be found inside an escape.
    if (values?.every(decodeURIComponent)) return values;
  } catch {
    // The decoded segment decides.
  }
  return matchMixed(texts, decoded)?.map(encodeURIComponent);
}

/** Text beats a mixed segment, which beats a parameter, which beats the rest, with backtracking. */
export function walk<T>(branch: Branch<T>, start: number, search: Search<T>): T | undefined {
  const { path, captures } = search;
  if (start > path.length) return search.choose(branch.verbs, search.verb);
  const slash = path.indexOf("/", start);
  const end = slash < 0 ? path.length : slash;
  const raw = path.slice(start, end);
  const decoded = search.hasEscapes ? decodeURIComponent(raw) : raw;
  const taken = captures.length;

  const text = branch.texts?.get(decoded);
  let found = text && walk(text, end + 1, search);
  if (found) return found;
  if (branch.mixed) {
    for (const mixed of branch.mixed) {
      const values = mixedCaptures(mixed.texts, raw, decoded);
      if (!values) continue;
      captures.push(...values);
      if ((found = walk(mixed.branch, end + 1, search))) return found;
      captures.length = taken;
    }
  }
  if (branch.parameter && raw !== "") {
    captures.push(raw);
    if ((found = walk(branch.parameter, end + 1, search))) return found;
    captures.length = taken;
  }
  found = branch.rest && search.choose(branch.rest.verbs, search.verb);
  if (found) captures.push(path.slice(start));
  return found;
}
