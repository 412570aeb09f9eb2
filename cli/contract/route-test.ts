// All the requests to one route, and what they show.
import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { zodFormatCode } from "../../codegen/import/schema/zod-formats.js";
import type { Check, Type } from "../../codegen/model/types.js";
import { walk } from "../../codegen/model/walk.js";
import type { SchemeCredential } from "../../runtime/client/call.js";
import type { ContractFinding, ContractRoute } from "../../runtime/testing/contract.js";
import { isRecord, pathText } from "../../runtime/wire/values.js";
import type { Credentials } from "./credentials.js";
import { exchange, isSuccess, type Answered, type Exchange, type Target } from "./exchange.js";
import { findingOf, withShownKey } from "./findings.js";
import { Inputs, type InputSources, type Validity } from "./inputs.js";
import type { Operation } from "./operations.js";
import { followPages } from "./paging.js";
import { takesKey, type TestRequest } from "./request.js";
import { causeOf, checkResponse, designedErrors, withoutHeaders, withoutView, type Breach } from "./responses.js";
import type { Value } from "./variants.js";

export interface Run extends InputSources {
  readonly target: Target;
  readonly credentials: Credentials;
  readonly runs: number;
  /** Whether goats's own server for the contract refuses a request as invalid. */
  readonly isRefused: (operation: Operation, request: TestRequest) => Promise<boolean>;
}

interface Trial {
  readonly request: TestRequest;
  readonly outcome: Exchange;
  readonly breach: Breach | undefined;
}

type Failed = Trial & { readonly breach: Breach };

const mostFindings = 10;
const mostShrinks = 50;
const idsTried = 5;
/** How long a stream's first messages are waited for, and how long once it has been quiet. */
const patience = { first: 1000, later: 20 };

const identity = ({ check, cause }: Breach): string => `${check} ${cause}`;

function checksOf(type: Type): Check[] {
  return [
    ...(type.checks ?? []),
    ...(type.kind === "object" ? type.fields.flatMap((field) => field.refinements ?? []) : []),
  ];
}

/** The design's own patterns and closures may take for ever. Zod's formats do not. */
function mayStall(check: Check): boolean {
  if (check.kind === "format")
    return !zodFormatCode(check.format, new RegExp(check.pattern.source, check.pattern.flags));
  return check.kind === "url" ? !!(check.hostname ?? check.protocol) : /^(pattern|refine)$/.test(check.kind);
}

type Timed = <Result>(work: () => Result) => Result;

/** Runs steps that check values of these types. A time limit takes a thread each time, so most go without. */
function timedFor(roots: readonly (Type | null | undefined)[], { api, title }: Operation, { pace }: Target): Timed {
  const isNeeded = [...walk(roots, api.types)].flatMap(checksOf).some(mayStall);
  return (work) => (isNeeded ? pace.within(title, work) : work());
}

export class RouteTest {
  /** The statuses that valid input got, with the credentials that were given. */
  readonly validStatuses = new Set<number>();
  readonly #operation: Operation;
  readonly #run: Run;
  readonly #inputs: Inputs;
  readonly #credentials: readonly SchemeCredential[] | undefined;
  readonly #timedInput: Timed;
  readonly #timedOutput: Timed;
  readonly #found = new Map<string, Failed>();
  readonly #sent = new Map<string, boolean>();
  readonly #statuses = new Map<number, number>();
  readonly #notes = new Set<string>();
  #requests = 0;
  #successes = 0;
  #unanswered = 0;
  #hasValues = false;
  #patience = patience.first;

  constructor(operation: Operation, run: Run) {
    this.#operation = operation;
    this.#run = run;
    this.#inputs = new Inputs(operation, run);
    this.#credentials = run.credentials.right(operation);
    const { payload, result, streamingResult, views = [], errors } = operation.method;
    const outputs = [
      result,
      streamingResult,
      ...views.map(({ type }) => type),
      ...errors.flatMap(({ body, meta }) => [body, meta]),
    ];
    this.#timedInput = timedFor([payload], operation, run.target);
    this.#timedOutput = timedFor(outputs, operation, run.target);
  }

  async run(): Promise<void> {
    const { method } = this.#operation;
    const inputs = this.#inputs;
    const example = this.#timedInput(() => inputs.example());
    if (method.payload && example === undefined) {
      this.#notes.add("no valid payload was found. Give its schemas examples");
      return;
    }
    const full = this.#timedInput(() => [
      example,
      ...Array.from({ length: idsTried }, (_, turn) => inputs.withIds(example, turn)),
    ]);
    // Before anything is deleted, so that an open route does not hide behind a 404.
    await this.#checkSecurity(full[1]);
    if (!this.#credentials) return;

    let working: { payload: Value } | undefined;
    for (const payload of full) {
      if (await this.#test(payload)) working ??= { payload };
      if (working && payload !== example) break;
    }
    const base = working?.payload ?? full[1];
    if (await this.#test(inputs.least(base))) working ??= { payload: inputs.least(base) };
    for (const payload of this.#timedInput(() => inputs.variants(base))) await this.#test(payload);
    for (let run = 0; method.payload && run < this.#run.runs; run++) await this.#test(this.#random(run));
    if (working && method.paginate) await this.#checkPaging(inputs.least(working.payload));
    if (working && takesKey(this.#operation)) await this.#checkReplay(working.payload);
    if (working && method.streamingResult && !this.#hasValues) this.#notes.add("no message came, so none was checked");
  }

  async report(): Promise<ContractRoute> {
    const { name, title, losses } = this.#operation;
    const { credentials, target } = this.#run;
    const findings: ContractFinding[] = [];
    for (const failed of this.#found.values())
      findings.push(await findingOf(this.#operation, failed, target.url, credentials));
    const statuses = [...this.#statuses].sort(([a], [b]) => a - b).map(([status, count]) => `${status} × ${count}`);
    const why = this.#credentials
      ? `it answered ${statuses.join(", ") || "nothing"}`
      : `it needs ${credentials.needed(this.#operation)}`;
    const notes = [
      ...this.#notes,
      ...(losses?.notes.slice(0, 3).map((note) => `checked in part, because of ${note}`) ?? []),
    ];
    return {
      method: name,
      route: title,
      requests: this.#requests,
      successes: this.#successes,
      findings,
      notes: (this.#successes > 0 ? notes : [why, ...notes]).map((note) => credentials.hide(note)),
    };
  }

  #random(run: number): Value {
    return this.#timedInput(() => this.#inputs.random(run));
  }

  #validity(payload: Value): Validity {
    return this.#timedInput(() => this.#inputs.validity(payload));
  }

  #checkResponse(response: Answered, isInvalid: boolean): Breach | undefined {
    return this.#timedOutput(() => checkResponse(this.#operation, response, isInvalid));
  }

  #request(payload: Value, credentials = this.#credentials ?? []): TestRequest {
    const isConditional = this.#operation.method.errors.some(({ status }) => status === 412 || status === 428);
    const ifMatch = isConditional ? this.#run.ids.versionOf(this.#operation, payload) : undefined;
    return { payload: this.#inputs.withVersion(payload), ifMatch, credentials, key: randomUUID() };
  }

  async #send(request: TestRequest): Promise<Exchange> {
    const outcome = await exchange(this.#operation, request, this.#run.target, this.#patience);
    if (outcome.kind !== "unwritable") this.#requests++;
    if (outcome.kind === "unanswered") this.#unanswered++;
    if (outcome.kind !== "answered") return outcome;
    this.#hasValues ||= outcome.values.length > 0;
    if (outcome.isQuiet) this.#patience = patience.later;
    if (outcome.isPartial && outcome.text !== "") this.#notes.add("a body was too large or too deep to check");
    return outcome;
  }

  #succeeded(outcome: Exchange): outcome is Answered {
    return outcome.kind === "answered" && isSuccess(this.#operation, outcome.status);
  }

  /** Whether a 400 or a 422 may be right for a payload that fits the contract's types. */
  #mayRefuse(response: Answered): boolean {
    const { losses, method, api } = this.#operation;
    const name = response.headers.get("goa-error");
    const errors = designedErrors(this.#operation, response);
    if (errors.some(({ range }) => !range && (!losses || name !== null))) return true;
    // A closure may depend on the time or on the server's state, and a format that goats does not know has rules too.
    const hasOwnRules = [...walk([method.payload], api.types)].some((type) => {
      const isRefined =
        checksOf(type).some(({ kind }) => kind === "refine") && (name ?? "invalid_value") === "invalid_value";
      return isRefined || (losses && type.kind === "string" && !/^(password)?$/.test(type.docs?.format ?? ""));
    });
    return hasOwnRules || losses?.validInput === true;
  }

  /** The validators judge a value, but a server reads text. So a verdict stands only if goats's own server shares it. */
  async #checkValidation(request: TestRequest, response: Answered, validity: Validity): Promise<Breach | undefined> {
    const operation = this.#operation;
    const { status } = response;
    if (validity.kind === "valid" && (status === 400 || status === 422)) {
      if (this.#mayRefuse(response) || (await this.#run.isRefused(operation, request))) return undefined;
      return { check: "valid-refused", expected: "valid input is not refused as invalid", cause: String(status) };
    }
    if (validity.kind !== "invalid" || !isSuccess(operation, status) || operation.losses?.invalidInput)
      return undefined;
    if (!(await this.#run.isRefused(operation, request))) return undefined;
    const { problem } = validity;
    return {
      check: "invalid-accepted",
      expected: `a 4xx, because ${pathText("payload", problem.path)} ${problem.text}`,
      cause: causeOf(problem),
    };
  }

  async #try(request: TestRequest, validity = this.#validity(request.payload)): Promise<Trial> {
    const operation = this.#operation;
    const outcome = await this.#send(request);
    if (outcome.kind === "unwritable" && validity.kind === "valid" && this.#statuses.size === 0)
      this.#notes.add(`a request cannot be written: ${outcome.reason}`);
    if (outcome.kind !== "answered") {
      const breach =
        outcome.kind === "unanswered" ? { check: "no-response", expected: "a response", cause: "" } : undefined;
      return { request, outcome, breach };
    }
    const { status, headers, values } = outcome;
    this.#statuses.set(status, (this.#statuses.get(status) ?? 0) + 1);
    if (validity.kind !== "invalid") this.validStatuses.add(status);
    if (isSuccess(operation, status) && validity.kind !== "invalid") {
      this.#successes++;
      this.#run.ids.learnVersion(operation, request.payload, headers.get("etag"));
      for (const value of values)
        this.#run.ids.learn(operation, withoutView(operation, value).value, headers.get("location"));
      if (operation.route.verb === "PUT") this.#run.ids.learn(operation, request.payload);
    }
    const breach =
      (await this.#checkValidation(request, outcome, validity)) ??
      this.#checkResponse(outcome, validity.kind !== "valid");
    return { request, outcome, breach };
  }

  /** Gives whether the trial is a new finding. */
  #record({ breach, ...rest }: Trial): boolean {
    if (!breach || this.#found.has(identity(breach)) || this.#found.size >= mostFindings) return false;
    this.#found.set(identity(breach), { ...rest, breach });
    return true;
  }

  /** Sends a payload unless it has been sent, and gives whether it succeeded. */
  async #test(payload: Value): Promise<boolean> {
    const text = JSON.stringify([payload]);
    // Each request to a route that hangs would take the whole time-out.
    if (!this.#sent.has(text) && this.#unanswered < 2) {
      const validity = this.#validity(payload);
      const trial = await this.#try(this.#request(payload), validity);
      this.#sent.set(text, this.#succeeded(trial.outcome) && validity.kind !== "invalid");
      if (this.#record(trial) && trial.outcome.kind === "answered") await this.#shrink(trial as Failed, validity);
    }
    return this.#sent.get(text) ?? false;
  }

  /** Keeps the simplest payload that fails in the same way, and is as valid as the first. */
  async #shrink({ request, breach }: Failed, validity: Validity): Promise<void> {
    const label = (each: Validity): string => (each.kind === "invalid" ? causeOf(each.problem) : each.kind);
    const tried = new Set([JSON.stringify([request.payload])]);
    let candidates = this.#inputs.simpler(request.payload);
    for (let left = mostShrinks; left > 0 && candidates.length > 0 && this.#unanswered < 2;) {
      const payload = candidates.shift();
      if (tried.size === tried.add(JSON.stringify([payload])).size) continue;
      const own = this.#validity(payload);
      if (label(own) !== label(validity)) continue;
      left--;
      const trial = await this.#try(this.#request(payload), own);
      if (!trial.breach || identity(trial.breach) !== identity(breach)) continue;
      this.#found.set(identity(breach), trial as Failed);
      candidates = this.#inputs.simpler(payload);
    }
  }

  async #checkSecurity(payload: Value): Promise<void> {
    const operation = this.#operation;
    if (operation.losses?.security) return;
    for (const { fault, credentials } of this.#run.credentials.refusable(operation)) {
      const request = this.#request(this.#inputs.least(payload), credentials);
      const outcome = await this.#send(request);
      if (outcome.kind === "unanswered")
        this.#record({ request, outcome, breach: { check: "no-response", expected: "a response", cause: "" } });
      if (outcome.kind !== "answered") continue;
      const open = { check: `${fault}-credential`, expected: `401 or 403 for a ${fault} credential`, cause: "" };
      this.#record({
        request,
        outcome,
        breach: isSuccess(operation, outcome.status) ? open : this.#checkResponse(outcome, true),
      });
    }
  }

  async #checkPaging(first: Value): Promise<void> {
    let last: Trial | undefined;
    const outcome = await followPages(this.#operation, isRecord(first) ? first : {}, async (payload, options) => {
      last = await this.#try({ ...this.#request(payload as Value), options });
      this.#record(last);
      if (last.outcome.kind === "unwritable") this.#notes.add(`a page was not read: ${last.outcome.reason}`);
      return !last.breach && this.#succeeded(last.outcome) ? last.outcome.values[0] : undefined;
    });
    if (typeof outcome === "string") this.#notes.add(this.#run.credentials.excerpt(outcome));
    else if (last) this.#record({ ...last, breach: outcome });
  }

  /** A refusal may be stored too, but only a success shows whether the work was done twice. */
  async #checkReplay(working: Value): Promise<void> {
    const others = [0, 3, 6].map((run) => this.#random(this.#run.runs * 3 + run));
    for (const payload of [working, ...others]) {
      const request = this.#request(payload);
      const first = await this.#try(request);
      if (first.breach || !this.#succeeded(first.outcome)) continue;
      const outcome = await this.#send(request);
      // A replay has no cookies, and a header may tell the time.
      const gist = ({ status, text, values }: Answered): unknown => [
        status,
        /^[[{]/.test(text) ? withoutHeaders(this.#operation, values[0]) : text,
      ];
      if (outcome.kind === "answered" && isDeepStrictEqual(gist(outcome), gist(first.outcome))) return;
      const { status, text } = first.outcome;
      const expected = `the first response again when this is sent twice: ${status} ${this.#run.credentials.excerpt(withShownKey(text, request))}`;
      this.#record({ request, outcome, breach: { check: "replay", expected, cause: "" } });
      return;
    }
    this.#notes.add("no keyed call succeeded, so no replay was checked");
  }
}
