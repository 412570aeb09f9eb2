import { defaultsPerObject } from "../costs.js";
import { ServiceError, type Issue } from "../errors/service-error.js";
import { Check, type Problem, type Reader } from "../validate/check.js";
import { isDeeper, tooDeep } from "../wire/json.js";
import { mostObjects } from "../wire/objects.js";
import { pathText, shortKey, type Key } from "../wire/values.js";
import type { CallSettings } from "./procedure.js";

/** A payload or a message as a transport has decoded it: in its wire form, and not validated yet. */
export interface Decoded {
  readonly value: unknown;
  /** Says where the caller sent the part that has a problem. Default: in the body. */
  readonly locate?: (problem: Problem) => Issue;
  /** What the transport itself found wrong. */
  readonly issues?: readonly Issue[] | undefined;
  /** The method allows it, and nobody else holds any part of the value. */
  readonly reusesRecords?: boolean;
}

/** The problem's own `path` is in the payload, and by default the same. A `hint` is the likely cause. */
export function issueAt(
  place: Issue["in"],
  fullPath: readonly Key[],
  problem: Omit<Problem, "path"> & Partial<Pick<Problem, "path">>,
  hint?: string,
): Issue {
  const path = fullPath.map(shortKey);
  return {
    in: place,
    path,
    field: problem.path?.map(shortKey) ?? path,
    name: problem.name,
    message: problem.message ?? `${pathText(place, path)} ${problem.text}${hint ? ` (${hint})` : ""}`,
  };
}

/** The issue of a problem, in the words of the transport that has decoded the value. */
export function locateIn({ locate }: Decoded, problem: Problem): Issue {
  return locate?.(problem) ?? issueAt("body", problem.path, problem);
}

/** For a transport whose parser has no limit on nesting. */
export function withinDepth(value: unknown, { limits }: CallSettings): Decoded {
  if (isDeeper(value, limits.depth)) throw tooDeep(limits.depth);
  return { value };
}

/** What the calls of one body share, as those of a batch do. */
export interface BodyCost {
  readonly decodedBytes: number;
  filledDefaults: number;
}

/** Gives what the service sees, or throws one 400 for all the problems. The first gives the error's name. */
export function validate(
  decoded: Decoded,
  read: Reader,
  { limits, refinements }: CallSettings,
  body?: BodyCost,
): unknown {
  const check = new Check(limits.issues, refinements);
  check.mostFilled = mostObjects(limits.objects, body?.decodedBytes ?? 0) * defaultsPerObject;
  check.filled = body?.filledDefaults ?? 0;
  check.reusesRecords = decoded.reusesRecords === true;
  let value: unknown;
  try {
    value = read(decoded.value, check);
  } finally {
    if (body) body.filledDefaults = check.filled;
  }
  if (check.count === 0 && !decoded.issues?.length) return value;
  const found = check.problems.map((problem) => locateIn(decoded, problem));
  const issues = [...found, ...(decoded.issues ?? [])].slice(0, limits.issues);
  const message = issues.map((issue) => issue.message).join("; ");
  throw new ServiceError(issues[0]?.name ?? "invalid_value", message, { issues });
}
