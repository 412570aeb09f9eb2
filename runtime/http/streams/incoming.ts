import { Check, type Reader } from "../../validate/check.js";
import type { Inbox } from "../../wire/inbox.js";
import { parseJson } from "../../wire/json.js";
import { invalidRequest, issueAt } from "../decode/issues.js";
import type { RequestContext } from "../request-context.js";
import type { Settings } from "../settings.js";
import type { Ending } from "./ending.js";

const done = { done: true, value: undefined } as const;

function checked(wire: unknown, read: Reader, { limits, refinements }: Settings): unknown {
  const check = new Check(limits.issues, refinements);
  const message = read(wire, check);
  if (check.count === 0) return message;
  throw invalidRequest(check.problems.map((problem) => issueAt("body", problem.path, problem)));
}

/** The caller's messages, each validated. They end cleanly only at the frame `null`. */
export function incoming(
  inbox: Pick<Inbox, "take" | "end">,
  read: Reader,
  ending: Ending,
  ctx: RequestContext,
): AsyncIterableIterator<unknown> {
  const { settings } = ctx.request;
  let isDone = false;
  let isBroken = false;
  const stop = (): typeof done => {
    isDone = true;
    inbox.end();
    return done;
  };
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    return: () => Promise.resolve(stop()),
    async next() {
      const frame = isDone || isBroken ? undefined : await inbox.take();
      if (isDone) return done;
      if (frame === undefined) throw ctx.signal.reason ?? new DOMException("The stream is over.", "AbortError");
      try {
        const wire = parseJson(frame, settings.limits.depth);
        return wire === null ? stop() : { done: false, value: checked(wire, read, settings) };
      } catch (error) {
        // The caller is told even if the service catches what is thrown.
        isBroken = true;
        ending.fail(error);
        throw ctx.signal.reason;
      }
    },
  };
}
