// Bounds on what stands around a tool's arguments. The SDK checks that part with Zod, which builds an issue for each
// wrong value, and repeats them all in its answer.
import { ServiceError } from "../errors/service-error.js";
import { isRecord } from "../wire/values.js";

/** The levels that may stand around a payload: a batch, a request, its params, and the object of `{ input }`. */
export const envelopeDepth = 4;

const mostValues = 1000;

/** What is left of `budget` after the values in this one. It stops counting below zero. */
function spend(value: unknown, budget: number, skipped: unknown): number {
  let left = budget - 1;
  if (typeof value !== "object" || value === null || value === skipped) return left;
  for (const inner of Array.isArray(value) ? (value as unknown[]) : Object.values(value)) {
    if (left < 0) break;
    left = spend(inner, left, skipped);
  }
  return left;
}

export function checkEnvelope(body: unknown, batchLimit: number): void {
  const messages: unknown[] = Array.isArray(body) ? body : [body];
  if (messages.length > batchLimit) {
    throw new ServiceError("invalid_request", `a batch may have at most ${batchLimit} calls (limits.batch); split it`);
  }
  // The SDK would run both requests, and answer only one.
  const ids = messages.flatMap((each) => (isRecord(each) && "method" in each && "id" in each ? [each.id] : []));
  if (new Set(ids).size < ids.length) {
    throw new ServiceError("invalid_request", "each request of a batch needs an id of its own");
  }
  for (const message of messages) {
    const isCall = isRecord(message) && message.method === "tools/call";
    const args = isCall && isRecord(message.params) ? message.params.arguments : undefined;
    if (spend(message, mostValues, args) >= 0) continue;
    throw new ServiceError(
      "invalid_request",
      `a message may hold at most ${mostValues} values beside a tool's arguments`,
    );
  }
}
