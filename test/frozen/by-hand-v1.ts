// Values of the first release's types, written by hand as users' tests write them. They must still compile, so a
// member that is added to one of these types is optional.
import type { IncomingMessage, ServerResponse } from "node:http";
import { ServiceError, type Context, type Issue } from "goats";
import type { CallInfo } from "goats/client";
import type { Generated } from "goats/codegen";
import type { ServerOptions } from "goats/http";
import type { Call } from "goats/internal/v1/shared";
import { noopLogger } from "goats/log";
import type { NodeHandler, RunningServer } from "goats/node";

const names = { service: "parcels", method: "send" };

export const ctx: Context = {
  ...names,
  requestId: "1",
  signal: new AbortController().signal,
  log: noopLogger(),
  get: () => undefined,
  require: () => undefined as never,
  set: () => {},
  abortAfter: () => {},
};

export const call: Call = {
  ...names,
  ctx,
  auth: undefined,
  payload: {},
  respond: () => Promise.reject(new Error("unused")),
  mapStreamingPayload: () => {},
  mapStreamingResult: () => {},
};

export const issue: Issue = { in: "body", path: ["code"], name: "missing_field", message: "code is missing" };
export const info: CallInfo = { ...names, route: "/parcels", retry: 0, context: ctx };
export const generated: Generated = { files: [], diagnostics: [] };
export const options: ServerOptions = { limits: { bodyBytes: 1 } };
export const running: RunningServer = { url: "", closed: Promise.resolve(), close: () => Promise.resolve() };

export const handler: NodeHandler = Object.assign((req: IncomingMessage, res: ServerResponse) => res.end(req.url), {
  upgrade: () => {},
  close: () => {},
});

export class OwnError extends ServiceError {
  static override [Symbol.hasInstance](value: unknown): boolean {
    return super[Symbol.hasInstance](value);
  }
}
