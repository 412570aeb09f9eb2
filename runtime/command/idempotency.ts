// The CLI makes a call's idempotency key itself, so that it can say how to repeat a call whose outcome is unknown.
import { ClientError } from "../client/errors.js";
import { isServiceError } from "../errors/service-error.js";
import { randomId } from "../random-id.js";
import type { MethodCommand } from "./description.js";
import type { Host } from "./host.js";
import type { GivenGlobals, GlobalFlag } from "./settings.js";
import { shellWord } from "./shell.js";
import { UsageError } from "./usage-error.js";

const name = "idempotency-key";

/** The flag, in an API where some method takes a key. */
export function keyFlags({ api }: Host): GlobalFlag[] {
  if (!api.services.some(({ methods }) => methods.some(({ http }) => http.idempotencyKey))) return [];
  const description = "A repeat with the same key gets the first answer, and runs nothing (default: a new key)";
  return [{ name, term: `--${name} <key>`, description, group: "Global flags:" }];
}

/** Undefined where the method takes no key, or a header gives it. */
export function keyOf({ http }: MethodCommand, globals: GivenGlobals, host: Host): string | undefined {
  const given = globals.get(name)?.at(-1);
  if (!http.idempotencyKey) {
    // Elsewhere that may be the name of a credential's flag.
    if (given === undefined || keyFlags(host).length === 0) return undefined;
    throw new UsageError(`--${name} does not apply: this method takes no key`);
  }
  if (given !== undefined) {
    if (/^[ -~]{1,255}$/.test(given)) return given;
    throw new UsageError(`--${name} must be 1 to 255 characters of printable ASCII`);
  }
  const headers = [...Object.keys(host.client.headers ?? {}), ...(globals.get("header") ?? [])];
  // A leading dash would read as a flag.
  return headers.some((header) => /^idempotency-key(:|$)/i.test(header)) ? undefined : `k${randomId(31)}`;
}

export function suggestRepeat(error: unknown, key: string | undefined, host: Host): void {
  const isUnknown =
    error instanceof ClientError
      ? error.kind !== "request" && error.kind !== "credentials"
      : isServiceError(error)
        ? error.temporary || error.timeout
        : host.signal.aborted;
  if (key === undefined || !isUnknown) return;
  host.stderr.write(`The call may have run. To repeat it safely, add --${name} ${shellWord(key)}\n`);
}
