// `limits.objects`. An object takes one to three bytes to send and about 200 to serve, so a limit on bytes alone does
// not bound a body's cost.
import { indexedWeight, isIndex } from "../costs.js";
import { ServiceError } from "../errors/service-error.js";
import { isBinaryOrDate, type Values } from "./values.js";

/** The limit is for each MiB of a body, and a smaller body has all of it. */
export function mostObjects(limit: number, bytes: number): number {
  return bytes > 2 ** 20 ? Math.ceil((limit * bytes) / 2 ** 20) : limit;
}

const weighed =
  "objects and arrays, where an object counts as several if a key is a number or few others have the same keys";

export function tooManyObjects(most: number, counted = weighed): ServiceError {
  const message = `body has more than ${most} ${counted} (limits.objects); send fewer at once`;
  return new ServiceError("request_too_large", message, { status: 413 });
}

export function tooManyDefaults(most: number): ServiceError {
  const message = `body leaves more than ${most} values to their defaults (limits.objects); send fewer objects at once`;
  return new ServiceError("request_too_large", message, { status: 413 });
}

function countObjects(value: unknown): number {
  if (typeof value !== "object" || value === null || isBinaryOrDate(value)) return 0;
  let [own, inside] = [1, 0];
  if (Array.isArray(value)) for (let index = 0; index < value.length; index++) inside += countObjects(value[index]);
  else
    for (const key in value) {
      if (own === 1 && isIndex(key)) own = indexedWeight;
      inside += countObjects((value as Values)[key]);
    }
  return own + inside;
}

/** For a format whose parser cannot count them. */
export function checkObjects(value: unknown, most: number): void {
  if (countObjects(value) > most) throw tooManyObjects(most);
}
