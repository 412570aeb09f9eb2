import { contextKey } from "../context.js";
import type { Middleware } from "../http/types.js";
import { completeLog, type Fields, type LogAdapter } from "./adapter.js";
import { underlyingLogger, underneath } from "./adapters.js";
import { warnOfUnknown, type Logger } from "./logger.js";

/** Set by telemetry where the request's trace is sampled. */
export const isTraced = contextKey<boolean>("traced");

export const direct = Symbol.for("goats.unbuffered");

/** The same logger, for a line that is never held. */
export function unbuffered(log: LogAdapter): LogAdapter {
  return (log as { [direct]?: LogAdapter })[direct] ?? log;
}

/** The lines of one request that wait for a reason to be written. */
class Held {
  readonly #lines: (() => void)[] = [];
  readonly #most: number;
  readonly #isWanted: () => boolean;
  #dropped = 0;
  #isOpen = false;

  constructor(most: number, isWanted: () => boolean) {
    this.#most = most;
    this.#isWanted = isWanted;
  }

  add(log: Required<LogAdapter>, level: "debug" | "info", message: string, fields: Fields | undefined): void {
    if (!this.#isOpen && this.#isWanted()) this.release(log);
    if (this.#isOpen) {
      log[level](message, fields);
      return;
    }
    const kept = { ...fields, loggedAt: new Date() };
    if (this.#lines.push(() => log[level](message, kept)) <= this.#most) return;
    this.#lines.shift();
    this.#dropped++;
  }

  release(log: LogAdapter): void {
    this.#isOpen = true;
    if (this.#dropped > 0) log.info("earlier lines were dropped", { dropped: this.#dropped });
    this.#dropped = 0;
    for (const write of this.#lines.splice(0)) write();
  }
}

function holding(log: Required<LogAdapter>, held: Held): Logger & Record<symbol, unknown> {
  return {
    debug: (message, fields) => held.add(log, "debug", message, fields),
    info: (message, fields) => held.add(log, "info", message, fields),
    warn: (message, fields) => log.warn(message, fields),
    error(message, fields) {
      held.release(log);
      log.error(message, fields);
    },
    child: (fields) => holding(completeLog(log.child(fields)), held),
    [direct]: unbuffered(log),
    [underneath]: underlyingLogger(log),
  };
}

/**
 * Holds a request's debug and info lines, and writes them only if it logs an error or is traced. Each then has its
 * own time in `loggedAt`. Past `maxLines` (100) the oldest are dropped.
 */
export function bufferLogs(options: { readonly maxLines?: number } = {}): Middleware {
  warnOfUnknown("bufferLogs", options, ["maxLines"]);
  const { maxLines = 100 } = options;
  return (next) => (request, ctx) => {
    ctx.log = holding(ctx.log, new Held(maxLines, () => ctx.get(isTraced) === true));
    return next(request, ctx);
  };
}
