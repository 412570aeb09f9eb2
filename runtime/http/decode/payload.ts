import { issueAt, type Decoded } from "../../endpoint/validate.js";
import { ServiceError, type Issue } from "../../errors/service-error.js";
import { Check, type Problem, type Reader } from "../../validate/check.js";
import type { Binding, RouteBinding } from "../../wire/binding.js";
import { bodyShape } from "../../wire/body-shape.js";
import { formPairs } from "../../wire/pairs.js";
import { open, present, type Shape } from "../../wire/shape.js";
import { isRecord, type Values } from "../../wire/values.js";
import type { ServerRequest } from "../request.js";
import type { Settings } from "../settings.js";
import { Misplaced, sentElsewhere } from "./misplaced.js";
import { queryNamesOf, type Parameter } from "./parameters.js";

/** Gathers one route's payload from every part of a request, and says where each of its problems lies. */
export class PayloadReader {
  readonly bodyShape: Shape;
  readonly misplaced: Misplaced;
  readonly #route: RouteBinding;
  readonly #parameters: readonly Parameter[];
  readonly #read: Reader;
  readonly #settings: Settings;
  readonly #isStrict: boolean;

  constructor(
    route: RouteBinding,
    binding: Binding,
    parameters: readonly Parameter[],
    read: Reader,
    settings: Settings,
  ) {
    const { payload = "unknown" } = binding;
    const whole = present(payload);
    this.#route = route;
    this.#parameters = parameters;
    this.#read = read;
    this.#settings = settings;
    this.#isStrict = typeof whole === "object" && "strict" in whole && whole.strict;
    const elsewhere = this.#parameters.map(({ field }) => field);
    const shape = route.body ? bodyShape(payload, route.body, elsewhere) : "unknown";
    // Each of several bodies is an optional field. Where one is required, an empty form is still that body.
    const isChosen = !route.body?.optional && typeof shape === "object" && "optional" in shape;
    this.bodyShape = isChosen ? shape.optional : shape;
    this.misplaced = new Misplaced(route, this.#parameters, this.bodyShape, queryNamesOf(route, binding));
  }

  /** `earlier` are the issues of a body that was sent all the same. */
  withoutBody(request: ServerRequest, earlier?: readonly Issue[]): Decoded {
    const input = this.#route.bare ? this.#parameters[0]?.read(request) : this.#placed({}, request);
    return this.#gathered(input, request, undefined, earlier);
  }

  /** `decoded` is undefined for an empty body. It becomes part of the payload. */
  withBody(request: ServerRequest, decoded: unknown): Decoded {
    const { field, optional } = this.#route.body ?? {};
    if (decoded === undefined && !optional) return this.withBadBody(request, "missing_payload", "body is missing");
    const shape = open(this.bodyShape);
    const body = decoded === undefined && !(typeof shape === "object" && "optional" in shape) ? {} : decoded;
    if (field === undefined && this.#parameters.length === 0) return this.#gathered(body, request, body);
    const misplaced = isRecord(body) ? this.misplaced.inBody(request, body) : undefined;
    if (field !== undefined) return this.#gathered(this.#placed({ [field]: body }, request), request, body, misplaced);
    if (!isRecord(body)) return this.withBadBody(request, "invalid_field_type", "body must be an object");

    const earlier = this.#isStrict ? this.#unknownIn(body, misplaced ?? []) : misplaced;
    return this.#gathered(this.#placed(body, request), request, body, earlier);
  }

  /** A strict body refuses a parameter's field also where that is in its place. */
  #unknownIn(body: Values, misplaced: readonly Issue[]): Issue[] {
    const problem = { name: "unknown_field", text: "is not a known field", message: undefined };
    const others = this.#parameters.filter(
      ({ field }) => Object.hasOwn(body, field) && !misplaced.some(({ path }) => path[0] === field),
    );
    return [...misplaced, ...others.map(({ field }) => issueAt("body", [field], problem))];
  }

  /** Reports a body that cannot be read, with the problems of the request's other parts. */
  withBadBody(request: ServerRequest, name: string, message: string, cause?: unknown): never {
    const { limits, refinements } = this.#settings;
    const check = new Check(Infinity, refinements);
    if (this.#parameters.length > 0) this.#read(this.#placed({}, request), check);
    const others = check.problems
      .map((problem) => this.#issue(problem, request))
      .filter((issue) => issue.in !== "body");
    const inQuery = name === "missing_payload" ? this.misplaced.inQuery(request, undefined) : undefined;
    const field = this.#route.body?.field === undefined ? [] : [this.#route.body.field];
    const issues = [{ in: "body" as const, path: [], field, name, message }, ...others, ...(inQuery ?? [])].slice(
      0,
      limits.issues,
    );
    throw new ServiceError(name, issues.map((issue) => issue.message).join("; "), {
      issues,
      ...(cause ? { cause } : {}),
    });
  }

  /** An absent parameter is set too, so that a body cannot stand in for a header. */
  #placed(input: Values, request: ServerRequest): Values {
    for (const parameter of this.#parameters) input[parameter.field] = parameter.read(request);
    return input;
  }

  #gathered(value: unknown, request: ServerRequest, body: unknown, earlier?: readonly Issue[]): Decoded {
    const inQuery = this.misplaced.inQuery(request, body);
    const issues = inQuery ? [...(earlier ?? []), ...inQuery] : earlier;
    return { value, issues, locate: (problem) => this.#issue(problem, request, body) };
  }

  /** Names a problem as the caller sent it: by its place and its name on the wire. */
  #issue(problem: Problem, request: ServerRequest, decoded?: unknown): Issue {
    const { bare, body } = this.#route;
    const [first, ...rest] = problem.path;
    const parameter = bare ? this.#parameters[0] : this.#parameters.find(({ field }) => field === first);
    if (parameter) {
      const path = [parameter.name, ...(bare ? problem.path : rest)];
      const isMissing = problem.name === "missing_field" && path.length === 1;
      const hint = isMissing
        ? sentElsewhere(parameter, request)
        : parameter.in === "query"
          ? request.pairs.hint(path)
          : undefined;
      return issueAt(parameter.in, path, problem, hint);
    }
    if (!body) return issueAt(this.#parameters.at(-1)?.in ?? "query", problem.path, problem);
    const path = body.field !== undefined && body.field === first ? rest : problem.path;
    return issueAt("body", path, problem, isRecord(decoded) ? formPairs.get(decoded)?.hint(path) : undefined);
  }
}
