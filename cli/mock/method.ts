import type { DesignedError, Method } from "../../codegen/model/api.js";
import type { Success } from "../../codegen/model/http.js";
import type { Context } from "../../runtime/context.js";
import type { DesignedErrorClass } from "../../runtime/errors/designed-error.js";
import { statusFit } from "../../runtime/errors/ranged.js";
import { ServiceError } from "../../runtime/errors/service-error.js";
import { toHeader } from "../../runtime/wire/header-text.js";
import type { ExampleData } from "./example-data.js";
import type { Generated } from "./load-generated.js";
import { resultFor, successesOf } from "./results.js";

/** The length of a stream that only the server writes to. */
const messagesInFeed = 3;

export interface MockParts {
  readonly data: ExampleData;
  readonly errors: Generated["errors"];
}

export function designedError(error: DesignedError, { data, errors }: MockParts, status = error.status): ServiceError {
  const path = `errors.${error.className}`;
  const headers = error.declaredHeaders.map(({ name, field }) => {
    const value = data.value(field.type, `${path}.${field.name}`);
    const text = value instanceof Date ? toHeader(name, value.toISOString(), "date") : toHeader(name, value, "string");
    return [name, text] as const;
  });
  const options = { status, headers: Object.fromEntries(headers), meta: error.meta && data.value(error.meta, path) };
  const body = error.body ? [data.value(error.body, path)] : [];
  return Reflect.construct(errors[error.className] as DesignedErrorClass, [
    ...body,
    undefined,
    options,
  ]) as ServiceError;
}

export function messageAt(index: number, method: Method, data: ExampleData, path: string, view?: string): unknown {
  const type = method.views?.find(({ name }) => name === view)?.type ?? method.streamingResult;
  return type && data.decoded(data.value(type, `${path}.message[${index % messagesInFeed}]`, view), type);
}

function chosenView({ views = [] }: Method, ctx: Context): string {
  return requestedChoice(ctx, "view", views, ({ name }) => name)?.name ?? "default";
}

const errorStatuses = Array.from({ length: 300 }, (_, index) => 300 + ((index + 100) % 300));

/** The error, with a status that no other claims more closely: the one that the request asks for, or the first. */
function withStatus(error: DesignedError, all: readonly DesignedError[], asked: number): DesignedError | undefined {
  if (!error.range) return error;
  const isFree = (status: number): boolean =>
    statusFit(error, status) > 0 && all.every((other) => statusFit(other, status) <= statusFit(error, status));
  const status = (errorStatuses.includes(asked) ? [asked] : [error.status, ...errorStatuses]).find(isFree);
  return status === undefined ? undefined : { ...error, status };
}

function chosenResponse(method: Method, ctx: Context): Success | DesignedError {
  const asked = Number(ctx.header?.(choiceHeaders.status));
  const errors = method.errors.flatMap((error) => withStatus(error, method.errors, asked) ?? []);
  const error = requestedChoice(ctx, "error", errors, ({ name }) => name);
  if (error) return error;
  const view = chosenView(method, ctx);
  const successes = successesOf(method).filter((success) => (success.view ?? view) === view);
  const lowest = successes.reduce((best, success) => (success.status < best.status ? success : best));
  return requestedChoice(ctx, "status", [...successes, ...errors], ({ status }) => String(status)) ?? lowest;
}

/** An upload is read to its end, as a service would read it. */
async function drain(payload: unknown): Promise<void> {
  const parts: unknown[] =
    typeof payload === "object" && payload && !ArrayBuffer.isView(payload) ? Object.values(payload) : [];
  for (const part of [payload, ...parts]) if (part instanceof ReadableStream) await part.pipeTo(new WritableStream());
}

/** The implementation of one method. `path` is `service.method`. */
export function mockMethod(method: Method, path: string, parts: MockParts): (...args: unknown[]) => unknown {
  const open = (args: unknown[]): { payload: unknown; incoming?: AsyncIterable<unknown>; success: Success } => {
    const answer = chosenResponse(method, args.at(-1) as Context);
    if ("className" in answer) throw designedError(answer, parts);
    return {
      payload: method.payload && args[0],
      ...(method.streamingPayload && { incoming: args.at(-2) as AsyncIterable<unknown> }),
      success: answer,
    };
  };

  async function* feed({ payload, incoming }: ReturnType<typeof open>, view?: string): AsyncIterable<unknown> {
    await drain(payload);
    const messages = incoming?.[Symbol.asyncIterator]();
    for (let sent = 0; messages ? !(await messages.next()).done : sent < messagesInFeed; sent++) {
      yield messageAt(sent, method, parts.data, path, view);
    }
  }

  function stream(...args: unknown[]): unknown {
    const opened = open(args);
    if (!method.views) return feed(opened);
    const view = chosenView(method, args.at(-1) as Context);
    return { view, value: feed(opened, view) };
  }

  async function answer(...args: unknown[]): Promise<unknown> {
    const { payload, incoming, success } = open(args);
    await drain(payload);
    const messages = incoming?.[Symbol.asyncIterator]();
    while (messages && !(await messages.next()).done);
    return resultFor(method, success, payload, parts.data, path);
  }

  return method.streamingResult ? stream : answer;
}

/** The request headers that choose among a method's responses. */
export const choiceHeaders = {
  error: "goats-mock-error",
  view: "goats-mock-view",
  status: "goats-mock-status",
} as const;

/** What the request asks for, or undefined where it does not. Throws a 400 where the method has no such thing. */
export function requestedChoice<Choice>(
  ctx: Context,
  what: keyof typeof choiceHeaders,
  choices: readonly Choice[],
  nameOf: (choice: Choice) => string,
): Choice | undefined {
  const asked = ctx.header?.(choiceHeaders[what]);
  if (!asked) return undefined;
  // Accept percent-encoding too, since a header cannot hold every character.
  const choice = choices.find((known) => [nameOf(known), encodeURIComponent(nameOf(known))].includes(asked));
  if (choice !== undefined) return choice;
  const known = [...new Set(choices.map(nameOf))].join(", ") || "none";
  throw new ServiceError(
    "mock_unknown_choice",
    `${choiceHeaders[what]} names no ${what} of this method. It has: ${known}.`,
  );
}
