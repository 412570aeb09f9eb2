import { ServiceError, type Issue } from "../../errors/service-error.js";
import type { Problem } from "../../validate/check.js";
import { pathText, shortKey, type Key } from "../../wire/values.js";

/** A `hint` is the likely cause, which the validator cannot know. */
export function issueAt(
  place: Issue["in"],
  fullPath: readonly Key[],
  problem: Omit<Problem, "path">,
  hint?: string,
): Issue {
  const path = fullPath.map(shortKey);
  return {
    in: place,
    path,
    name: problem.name,
    message: problem.message ?? `${pathText(place, path)} ${problem.text}${hint ? ` (${hint})` : ""}`,
  };
}

/** One 400 for all of a request's problems. The first gives the name. */
export function invalidRequest(issues: readonly Issue[]): ServiceError {
  const message = issues.map((issue) => issue.message).join("; ");
  return new ServiceError(issues[0]?.name ?? "invalid_value", message, { issues });
}
