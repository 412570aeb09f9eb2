// A whole run: which routes are called, and in which order.
import { fieldsOf } from "../../codegen/model/walk.js";
import { printableLine } from "../../runtime/command/output/printable.js";
import type { Server } from "../../runtime/http/server.js";
import { noopLogger } from "../../runtime/log/index.js";
import { suggestion } from "../../runtime/spelling.js";
import type { ContractOptions, ContractReport, ContractRoute } from "../../runtime/testing/contract.js";
import { CliError } from "../cli-error.js";
import { judgeOf } from "../mock/example-data.js";
import { loadMock } from "../mock/server.js";
import { Credentials } from "./credentials.js";
import type { Target } from "./exchange.js";
import { Ids } from "./ids.js";
import { closuresIn, httpOnly, loadOperations, type Contract, type Operation } from "./operations.js";
import { Pace, Stopped } from "./pace.js";
import { written } from "./request.js";
import { RouteTest, type Run } from "./route-test.js";

export type OnProgress = (done: readonly ContractRoute[], total: number, next: string) => void;

function checkNumbers(options: ContractOptions): void {
  for (const name of ["runs", "seed", "rate", "timeout", "maxTime"] as const) {
    const value = options[name];
    const isCount = name === "runs" || name === "seed";
    if (value === undefined || (isCount ? Number.isSafeInteger(value) && value >= 0 : value > 0 && value < 2 ** 31))
      continue;
    throw new CliError(`${name} must be ${isCount ? "a whole number from 0 up" : "above 0 and below 2^31"}.`, 2);
  }
}

function targetOf({ document }: Contract, options: ContractOptions): Target {
  const { fetch, url: text = fetch ? "http://localhost" : "", timeout = 10_000, maxTime = 600_000 } = options;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // The URL is not repeated, since it may hold a password.
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search || url.hash)
    throw new CliError("Give the server's URL, such as http://localhost:8080, with no password and no query.", 2);
  const isLocal = fetch !== undefined || /^(localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname);
  const path = url.pathname.replace(/\/+$/, "");
  const base = document?.basePath && path.endsWith(document.basePath) ? path.slice(0, -document.basePath.length) : path;
  const pace = new Pace(options.rate ?? (isLocal ? 5000 : 20), maxTime);
  return { url: url.origin + base, within: url.origin + path, writes: options.writes ?? false, fetch, timeout, pace };
}

/** The operations that any of the patterns names. A pattern that names none is a typo, which could let a write through. */
function matching(operations: readonly Operation[], patterns: readonly string[], flag: string): Set<Operation> {
  const namesOf = ({ name, title, method }: Operation): string[] => [
    name,
    name.slice(0, -method.name.length - 1),
    title,
    method.operation?.id ?? name,
  ];
  const found = patterns.flatMap((pattern) => {
    const whole = new RegExp(`^${pattern.replace(/[^\w*]/g, "\\$&").replace(/\*+/g, ".*")}$`);
    const own = operations.filter((operation) => namesOf(operation).some((name) => whole.test(name)));
    if (own.length > 0) return own;
    const hint = suggestion(pattern, operations.flatMap(namesOf));
    throw new CliError(
      `${flag} ${pattern} matches no method${hint}. Write service, service.method or "GET /path", with * for any text.`,
      2,
    );
  });
  return new Set(found);
}

function checkParams(operations: readonly Operation[], { params = {} }: ContractOptions): void {
  const names = operations.flatMap(({ method, route, api }) =>
    [...(fieldsOf(method.payload, api.types) ?? []), ...route.parameters].map(({ name }) => name),
  );
  const unknown = Object.keys(params).find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new CliError(`No payload has a field ${unknown}${suggestion(unknown, names)}, so --param cannot set it.`, 2);
}

function reasonToSkip({ route, method }: Operation, { writes, fetch }: ContractOptions): string | undefined {
  if (!writes && (!/^(GET|HEAD)$/.test(route.verb) || method.streamingPayload)) return "writing needs --writes";
  return fetch && method.http.stream?.kind === "websocket" ? "a WebSocket needs a URL in place of fetch" : undefined;
}

/** What makes records comes before what needs their ids, and what deletes them comes last, from the inside out. */
function rank({ route }: Operation): number {
  const depth = route.parameters.filter((parameter) => parameter.in === "path").length;
  if (route.verb === "DELETE") return 1_000_000 - depth;
  // An action on a record, such as `POST /invoices/{id}/payment`, may close it to changes.
  const length = depth === 0 ? 0 : route.path.split("/").length;
  return depth * 1000 + length * 10 + ["POST", "PUT", "GET", "HEAD", "PATCH"].indexOf(route.verb);
}

/** Asks the contract's mock, which is built only once a verdict is in doubt. */
function secondOpinion({ api, design }: Contract): Run["isRefused"] {
  async function load(): Promise<Server> {
    const { create } = await loadMock(httpOnly(api), design, { log: noopLogger() });
    // Only validation is asked about, so no result is made, whose patterns would run with no time limit.
    return create().useEndpoint(() => () => Promise.reject(new Error("The request is valid.")));
  }
  let mock: Promise<Server> | undefined;
  return async (operation, request) => {
    const server = await (mock ??= load());
    const response = await server.fetch(await written(operation, request, "http://localhost"));
    await response.body?.cancel();
    return response.status === 400;
  };
}

/** A run that has checked no result must not pass, as with an expired token. */
function obstacleOf(statuses: ReadonlySet<number>, { url }: Target): string | undefined {
  const all = [...statuses].sort();
  if (all.length > 0 && all.every((status) => status === 401 || status === 403))
    return `every valid request got ${all.join(" or ")}, so no result was checked. Give a --credential that the server takes`;
  if (all.join() !== "404") return undefined;
  return `every valid request got 404, so no result was checked. Correct the URL if the routes are not under ${url}, or give an id that exists with --param`;
}

/** Nor must one that could only try the refusals, as when a secret is not set in CI. */
function lackOfCredential(operations: readonly Operation[], credentials: Credentials): string | undefined {
  const [first] = operations;
  if (!first || operations.some((operation) => credentials.right(operation))) return undefined;
  return printableLine(`every route needs a credential, so no result was checked. Give ${credentials.needed(first)}`);
}

function skipped(method: string, route: string, reason: string): ContractRoute {
  return { method, route, requests: 0, successes: 0, findings: [], skipped: reason, notes: [] };
}

/** A run with no findings must not pass where it could not have had any. */
function reasonToDoubt(routes: readonly ContractRoute[]): string | undefined {
  if (routes.some(({ requests }) => requests > 0)) return undefined;
  return printableLine(`no request could be made: ${routes.flatMap(({ notes }) => notes).at(-1) ?? ""}`);
}

/** Throws a `CliError` where the options are wrong, before any request. */
export async function runContract(
  contract: Contract,
  options: ContractOptions,
  onProgress?: OnProgress,
): Promise<ContractReport> {
  const { api, document } = contract;
  const { seed = 1, runs = 20, params = {}, only = [], skip = [] } = options;
  checkNumbers(options);
  const target = targetOf(contract, options);
  const credentials = new Credentials(api, options);
  const all = await loadOperations(contract);
  checkParams(all, options);
  const unwanted = matching(all, skip, "--skip");
  const chosen = (only.length > 0 ? [...matching(all, only, "--only")] : all).filter((each) => !unwanted.has(each));
  const callable = chosen.filter((operation) => !reasonToSkip(operation, options));
  if (callable.length === 0) {
    const [first] = chosen;
    const reason = first
      ? `${first.title} is skipped, because ${reasonToSkip(first, options) ?? ""}`
      : "no HTTP route is left";
    throw new CliError(`There is nothing to call: ${reason}.`, 2);
  }

  const judge = api.fingerprint === undefined ? undefined : judgeOf(closuresIn(contract), api.types);
  const run: Run = {
    seed,
    runs,
    params,
    judge,
    target,
    credentials,
    ids: new Ids(),
    isRefused: secondOpinion(contract),
  };
  const routes: ContractRoute[] = [];
  const statuses = new Set<number>();
  let stopped: string | undefined;
  for (const operation of chosen.toSorted((a, b) => rank(a) - rank(b))) {
    const reason = stopped === undefined ? reasonToSkip(operation, options) : "the run had stopped";
    if (reason !== undefined) {
      routes.push(skipped(operation.name, operation.title, reason));
      continue;
    }
    onProgress?.(routes, chosen.length, operation.title);
    const test = new RouteTest(operation, run);
    await test.run().catch((error: unknown) => {
      if (!(error instanceof Stopped)) throw error;
      stopped = printableLine(credentials.hide(error.message));
    });
    routes.push(await test.report());
    for (const status of test.validStatuses) statuses.add(status);
  }
  stopped ??= reasonToDoubt(routes) ?? lackOfCredential(callable, credentials) ?? obstacleOf(statuses, target);
  if (only.length === 0)
    routes.push(...(document?.leftOut ?? []).map(({ name, reason }) => skipped(name, name, reason)));
  return { seed, routes, ...(stopped === undefined ? {} : { stopped }) };
}
