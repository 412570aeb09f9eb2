// Finds fields that are absent from their designed place because the caller sent them in another.
import { isServiceError, type Issue } from "../../errors/service-error.js";
import type { RouteBinding } from "../../wire/binding.js";
import { parseJson } from "../../wire/json.js";
import { fieldNames, nameIn, restShape } from "../../wire/keys.js";
import { Pairs } from "../../wire/pairs.js";
import { isList, type Shape } from "../../wire/shape.js";
import { isRecord, own, type Values } from "../../wire/values.js";
import type { ServerRequest } from "../request.js";
import { issueAt } from "../../endpoint/validate.js";
import type { Parameter } from "./parameters.js";

/** A raw body is an object too, whose `name` or `size` is no key that the caller sent. */
const hasValue = (values: Values, key: string): boolean => Object.hasOwn(values, key) && (values[key] ?? null) !== null;

const namesOf = ({ name, field }: Parameter): string[] => (name === field ? [name] : [name, field]);

/** A hint for a required parameter that is missing. */
export function sentElsewhere({ in: place, name }: Parameter, request: ServerRequest): string | undefined {
  // `Headers` throws for a name that no header can have.
  const isHeader = place !== "header" && /^[\w-]+$/.test(name) && request.header(name) !== undefined;
  const other = isHeader ? "header" : place !== "cookie" && request.cookie(name) !== undefined && "cookie";
  return other ? `a ${other} of that name is not read` : undefined;
}

/** Reads a body that the design does not have, as JSON whatever it is called, or else as text. */
async function strayBody(request: ServerRequest): Promise<unknown> {
  let body = request.source.parsedBody;
  if (body === undefined || body instanceof Uint8Array) {
    try {
      body = new TextDecoder().decode(await request.bytes());
    } catch (error) {
      // Any other error says that the host has kept nothing of the body.
      if (isServiceError(error)) throw error;
    }
  }
  const { depth, objects } = request.settings.limits;
  try {
    return typeof body === "string" ? parseJson(body, depth, objects) : body;
  } catch {
    return body;
  }
}

/** The keys of such a body. Those of a format that this route has no reader for are all of its words. */
function strayKeys(body: unknown, request: ServerRequest, names: readonly string[]): string[] {
  const isForm = /urlencoded/i.test(request.header("content-type") ?? "");
  const words = (text: string): string[] => text.split(/[^\p{L}\p{N}_$.[\]-]+/u);
  if (typeof body === "string") {
    if (!isForm || /^\s*\{/.test(body)) return words(body);
    return [...new Pairs(body, "form", request.settings.limits.queryParameters).filledNames(names)];
  }
  if (!isRecord(body)) return [];
  // A host's form parser makes one key of JSON that `curl -d` sends.
  return Object.keys(body).flatMap((key) => (key.startsWith("{") ? words(key) : hasValue(body, key) ? key : []));
}

/**
 * A field that is in its place is never looked for elsewhere, so a caller may send a whole resource back. Headers and
 * cookies are not searched, since browsers and proxies add their own under any name.
 */
export class Misplaced {
  /** Whether the route has a field that can be absent from outside the body. */
  readonly isPossible: boolean;
  readonly #parameters: readonly Parameter[];
  /** Each name in the query that stands for a field of another place. That of the body has no parameter. */
  readonly #strangers = new Map<string, Parameter | undefined>();
  /** The query's own parameters, by their names in lower case. */
  readonly #folded = new Map<string, Parameter>();
  readonly #wholeField: string | undefined;
  readonly #queryNames: readonly string[];
  /** The names that would be lost in the body, each with its parameter. */
  readonly #lostInBody: readonly (readonly [string, Parameter])[];
  readonly #bodyNames: readonly string[];
  readonly #takesForms: boolean;
  readonly #isBare: boolean;

  constructor(route: RouteBinding, parameters: readonly Parameter[], body: Shape, queryNames: readonly string[]) {
    this.#parameters = parameters.filter((parameter) => parameter.in !== "path");
    this.#isBare = route.bare === true;
    this.isPossible = this.#parameters.length > 0;
    const wholeField = (this.#wholeField = route.body?.field);
    const bodyFields = fieldNames(body);
    for (const field of bodyFields.concat(wholeField ?? [])) this.#strangers.set(field, undefined);
    for (const parameter of this.#parameters.filter((each) => each.in !== "query")) {
      for (const name of [...namesOf(parameter), parameter.name.toLowerCase()]) this.#strangers.set(name, parameter);
    }
    for (const each of this.#parameters) if (each.in === "query") this.#folded.set(each.name.toLowerCase(), each);
    for (const name of queryNames) this.#strangers.delete(name);
    this.#queryNames = [...queryNames, ...this.#strangers.keys()];

    const keepsOthers = restShape(body) !== undefined;
    this.#lostInBody = this.#parameters.flatMap((parameter) =>
      namesOf(parameter)
        .filter((name) => (keepsOthers ? wholeField === undefined && name === parameter.field : true))
        .filter((name) => !bodyFields.includes(name))
        .map((name) => [name, parameter] as const),
    );
    this.#bodyNames = [...bodyFields, ...this.#lostInBody.map(([name]) => name)];
    this.#takesForms = route.body?.kind === "multipart" || route.body?.mediaTypes !== undefined;
  }

  inQuery(request: ServerRequest, body: unknown): Issue[] | undefined {
    if (request.search === "") return undefined;
    let issues = this.#folded.size > 0 ? this.#inOtherCase(request) : undefined;
    if (this.#strangers.size === 0) return issues;
    for (const name of request.pairs.filledNames(this.#queryNames)) {
      if (!this.#strangers.has(name)) continue;
      const parameter = this.#strangers.get(name);
      const inBody = isRecord(body) && name !== this.#wholeField ? own(body, name) : body;
      if ((parameter ? parameter.read(request) : inBody) !== undefined) continue;
      (issues ??= []).push(this.#issue("query", [name], parameter));
    }
    return issues;
  }

  /** `?IDS=1` for `ids`, which servers that ignore letter case would read. */
  #inOtherCase(request: ServerRequest): Issue[] | undefined {
    let issues: Issue[] | undefined;
    let seen: Set<Parameter> | undefined;
    for (const key of request.pairs.keys()) {
      if (this.#queryNames.includes(key)) continue;
      const parameter = this.#folded.get(key.replace(/\[.*/s, "").toLowerCase());
      if (!parameter || nameIn(key, this.#queryNames) !== undefined || seen?.has(parameter)) continue;
      (seen ??= new Set()).add(parameter);
      if (parameter.read(request) === undefined) (issues ??= []).push(this.#issue("query", [key], parameter));
    }
    return issues;
  }

  inBody(request: ServerRequest, body: Values): Issue[] | undefined {
    // A form gives null for a key that its shape does not have. In JSON, null says as little as absence.
    const isForm = this.#takesForms && /form-|-form/i.test(request.header("content-type") ?? "");
    const sent = isForm ? new Set(Object.keys(body).map((key) => nameIn(key, this.#bodyNames))) : undefined;
    let issues: Issue[] | undefined;
    for (const [name, parameter] of this.#lostInBody) {
      if (!(sent ? sent.has(name) : hasValue(body, name)) || parameter.read(request) !== undefined) continue;
      (issues ??= []).push(this.#issue("body", [name], parameter));
    }
    return issues;
  }

  /** For a request that has a body although its route has none. It is read only where a field is absent. */
  async inStrayBody(request: ServerRequest): Promise<Issue[]> {
    const absent = this.#parameters.filter((parameter) => parameter.read(request) === undefined);
    if (absent.length === 0) return [];
    const body = await strayBody(request);
    if (Array.isArray(body) && body.length > 0) {
      const list = absent.find(({ shape }) => isList(shape));
      return list ? [this.#issue("body", [], list)] : [];
    }
    const names = this.#parameters.flatMap(namesOf);
    const sent = new Set([...new Set(strayKeys(body, request, names))].map((key) => nameIn(key, names)));
    return absent.flatMap((parameter) =>
      namesOf(parameter)
        .filter((name) => sent.has(name))
        .map((name) => this.#issue("body", [name], parameter)),
    );
  }

  /** `home` is the parameter that the field should have been, and absent for one of the body. */
  #issue(place: Issue["in"], path: readonly string[], home: Parameter | undefined): Issue {
    const where = !home
      ? "the body"
      : home.in === "query"
        ? `the query, as ${home.name}`
        : `the ${home.in} ${home.name}`;
    const whole = this.#wholeField;
    const inBody = whole === undefined || whole === path[0] ? path : [whole, ...path];
    const field = this.#isBare ? [] : home ? [home.field] : inBody;
    return issueAt(place, path, {
      path: field,
      name: "unknown_field",
      text: `belongs in ${where}`,
      message: undefined,
    });
  }
}
