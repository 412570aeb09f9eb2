// `grpc.health.v1.Health`, which follows the server's readiness.
import { CallContext } from "../../call-context.js";
import type { Lifecycle } from "../../endpoint/lifecycle.js";
import type { ServerCore } from "../../http/core.js";
import type { LogAdapter } from "../../log/adapter.js";
import { randomId } from "../../random-id.js";
import { codes } from "../codes.js";
import { Fields, writeFields } from "../fields.js";
import { builtIn } from "./built-in.js";
import { ok, type CallHandler, type ServerCall } from "./call.js";

export const healthService = "grpc.health.v1.Health";

const states = { serving: 1, notServing: 2, unknownService: 3 } as const;
const watchMs = 1000;

/** The context of readiness checks. One run of them answers many callers, so it belongs to none. */
class CheckContext extends CallContext {
  readonly #core: ServerCore;

  constructor(core: ServerCore) {
    super();
    this.#core = core;
  }

  protected newRequestId(): string {
    return randomId(12);
  }

  protected baseLog(): LogAdapter {
    return this.#core.settings.log;
  }

  protected inherited(key: object): unknown {
    return this.#core.settings.values.get(key);
  }

  protected watchCaller(): void {
    // It has no caller.
  }

  protected expire(): void {
    this.abort(new DOMException("The check ran out of time.", "TimeoutError"));
  }
}

export function healthHandlers(
  services: readonly string[],
  core: ServerCore,
  lifecycle: Lifecycle,
): [string, CallHandler][] {
  let latest: { readonly isReady: Promise<boolean>; endedAt: number } | undefined;

  /** Callers share a run of the checks that is under way, or that ended less than `maxAgeMs` ago. */
  function isReady(maxAgeMs: number): Promise<boolean> {
    if (latest && performance.now() - latest.endedAt < maxAgeMs) return latest.isReady;
    const ctx = new CheckContext(core);
    const outcomes = Promise.all(core.readiness.map((check) => check(ctx)));
    const run = (latest = { isReady: outcomes.then((all) => all.every(Boolean)), endedAt: Infinity });
    return run.isReady.finally(() => (run.endedAt = performance.now()));
  }

  async function stateOf(service: string, maxAgeMs: number): Promise<number> {
    if (service !== "" && !services.includes(service)) return states.unknownService;
    return !lifecycle.draining && (await isReady(maxAgeMs)) ? states.serving : states.notServing;
  }

  const readService = (call: ServerCall): Promise<string> =>
    call.readRequest((bytes) => new Fields(bytes).text(1), "only");
  const send = (call: ServerCall, state: number): void => void call.write(writeFields([1, state]));

  const check = builtIn(async (call) => {
    const state = await stateOf(await readService(call), 0);
    if (state === states.unknownService) return { code: codes.NOT_FOUND, details: "this server has no such service" };
    send(call, state);
    return ok;
  });
  const watch = builtIn(
    async (call) => {
      const service = await readService(call);
      for (let sent; !call.isOver; await new Promise((resolve) => setTimeout(resolve, watchMs).unref())) {
        const state = await stateOf(service, sent === undefined ? 0 : watchMs / 2);
        if (state !== sent) send(call, (sent = state));
      }
      return ok;
    },
    lifecycle,
    (call) => send(call, states.notServing),
  );
  return [
    [`/${healthService}/Check`, check],
    [`/${healthService}/Watch`, watch],
  ];
}
