import type { HeaderObject, ReferenceObject, ResponseObject } from "openapi3-ts/oas31";
import type { DesignedError, HttpMethod, Service } from "../../../model/api.js";
import type { Success } from "../../../model/http.js";
import type { Components } from "./components.js";
import { bodySchema, contentOf } from "./content.js";
import { designedOutcome, ownOutcome } from "./errors.js";
import { defined, distinct, groupBy, unlessEmpty } from "../../../emit/json-schema/objects.js";
import { errorEntry } from "../../../emit/json-schema/errors.js";
import { replayedHeader } from "./idempotency.js";
import { responseOf, type Outcome } from "./outcomes.js";
import { cookieEntry, headerObject } from "./parameters.js";
import type { Form } from "../../../emit/json-schema/schema.js";
import { statusPhrase, type OwnStatus } from "./statuses.js";

type Responses = Record<string, ResponseObject | ReferenceObject>;

function successOutcome(
  { status, view, parameters, body }: Success,
  method: HttpMethod,
  form: Form,
  seed: string,
): Outcome {
  const headers = parameters
    .filter((parameter) => parameter.in === "header")
    .map((parameter): [string, HeaderObject] => [parameter.name, headerObject(parameter, form, seed)]);
  const cookies = parameters.filter((parameter) => parameter.in === "cookie").map(({ name }) => `\`${name}\``);
  if (cookies.length > 0 && !headers.some(([name]) => name.toLowerCase() === "set-cookie")) {
    headers.push(["Set-Cookie", { description: `Sets ${cookies.join(", ")}.`, schema: { type: "string" } }]);
  }
  if (method.views) {
    const names = method.views.map(({ name }) => name);
    headers.push(["goa-view", { description: "The view that was sent.", schema: { type: "string", enum: names } }]);
  }
  if (method.idempotencyKey) headers.push(["Idempotent-Replayed", replayedHeader]);
  const { stream } = method.http;
  const streamType = stream?.kind === "jsonl" ? stream.mediaType : stream?.kind === "sse" && "text/event-stream";
  const events = streamType ? { [streamType]: { schema: { type: "string" as const } } } : {};
  return {
    label: view ?? "result",
    description: statusPhrase(status),
    headers: Object.fromEntries(headers),
    content: body ? contentOf(body, form, seed) : events,
  };
}

function successMarks(successes: readonly [Success, ...Success[]], form: Form): Partial<ResponseObject> {
  const views = successes.flatMap(({ view, body }) =>
    view === undefined ? [] : [[view, body ? bodySchema(body, form) : {}] as const],
  );
  const cookies = successes.flatMap(({ parameters }) => parameters).filter((parameter) => parameter.in === "cookie");
  return defined<Partial<ResponseObject>>({
    "x-goats-field": successes[0].body?.field,
    "x-goats-when": successes[0].when,
    "x-goats-views": unlessEmpty(Object.fromEntries(views)),
    "x-goats-cookies": unlessEmpty(distinct(cookies.map((cookie) => cookieEntry(cookie, form)))),
  });
}

function errorOutcomes(
  errors: readonly DesignedError[],
  own: OwnStatus | undefined,
  components: Components,
): Outcome[] {
  return [
    ...errors.map((error) => designedOutcome(error, errors, components)),
    ...(own ? [ownOutcome(own, components)] : []),
  ];
}

/** References to shared responses, by status. */
export function errorResponses(
  errors: readonly DesignedError[],
  own: readonly OwnStatus[],
  components: Components,
): Responses {
  const designed = groupBy(errors, ({ status, range }) => range ?? status);
  const entries = [...new Set([...designed.keys(), ...own])].map((status) => {
    const group = designed.get(status) ?? [];
    const ownStatus = own.find((candidate) => candidate === status);
    // A status that is listed only for goats' own errors is still free for those of a range.
    const ranged =
      group.length > 0 ? [] : (designed.get(`${String(status).charAt(0)}XX` as "4XX") ?? designed.get("default") ?? []);
    const names = [
      ...[...group, ...ranged].map(({ className }) => className),
      ...(ownStatus ? [statusPhrase(ownStatus)] : []),
    ];
    const reference = components.responses.share(
      `${status} ${names.join()}`,
      names.join("Or").replaceAll(" ", ""),
      () => ({
        ...responseOf(errorOutcomes([...group, ...ranged], ownStatus, components)),
        "x-goats-errors": group.map((error) => errorEntry(error, components)),
      }),
    );
    return [status, reference] as const;
  });
  return Object.fromEntries(entries);
}

/** Every answer of a method, by status. `own` are the statuses of goats' own errors on this route. */
export function responsesOf(
  service: Service,
  method: HttpMethod,
  own: readonly OwnStatus[],
  components: Components,
): Responses {
  const successes = groupBy(method.http.successes, ({ status }) => status);
  const responses = errorResponses(
    method.errors.filter(({ status }) => !successes.has(status)),
    own.filter((status) => !successes.has(status)),
    components,
  );
  for (const [status, group] of successes) {
    const errors = method.errors.filter((error) => error.status === status);
    const ownStatus = own.find((candidate) => candidate === status);
    const describe = (form: Form): ResponseObject => ({
      ...responseOf([
        ...group.map((success) => successOutcome(success, method, form, `${service.name}.${method.name}.result`)),
        ...errorOutcomes(errors, ownStatus, components),
      ]),
      ...successMarks(group, form),
      ...(errors.length > 0 && { "x-goats-errors": errors.map((error) => errorEntry(error, components)) }),
    });
    // Errors add components of their own, so a response that has some is always made anew.
    responses[group[0].range ?? status] =
      errors.length > 0 || ownStatus
        ? describe(components.response)
        : components.part(service, `response ${status} ${method.name}`, components.response, describe);
  }
  return responses;
}
