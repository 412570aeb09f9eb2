import { ServiceError, type Issue } from "../../errors/service-error.js";
import { Check, type Problem, type Reader } from "../../validate/check.js";
import type { RouteBinding } from "../../wire/binding.js";
import { bodyShape } from "../../wire/body-shape.js";
import { open, present, type Shape } from "../../wire/shape.js";
import { isRecord, type Values } from "../../wire/values.js";
import type { ServerRequest } from "../request.js";
import type { Settings } from "../settings.js";
import { invalidRequest, issueAt } from "./issues.js";
import { parametersOf, type Parameter } from "./parameters.js";

/** Gathers one route's payload from every part of a request, and checks it. Its problems come as one 400. */
export class PayloadReader {
  readonly bodyShape: Shape;
  readonly #route: RouteBinding;
  readonly #parameters: readonly Parameter[];
  readonly #read: Reader;
  readonly #settings: Settings;
  readonly #isStrict: boolean;

  constructor(route: RouteBinding, payload: Shape, read: Reader, settings: Settings) {
    const whole = present(payload);
    this.#route = route;
    this.#parameters = parametersOf(route, payload);
    this.#read = read;
    this.#settings = settings;
    this.#isStrict = typeof whole === "object" && "strict" in whole && whole.strict;
    const elsewhere = this.#parameters.map(({ field }) => field);
    this.bodyShape = route.body ? bodyShape(payload, route.body, elsewhere) : "unknown";
  }

  withoutBody(request: ServerRequest): unknown {
    return this.#checked(this.#route.bare ? this.#parameters[0]?.read(request) : this.#placed({}, request));
  }

  /** `decoded` is undefined for an empty body. It becomes part of the payload. */
  withBody(request: ServerRequest, decoded: unknown): unknown {
    const { field, optional } = this.#route.body ?? {};
    if (decoded === undefined && !optional) return this.withBadBody(request, "missing_payload", "body is missing");
    const shape = open(this.bodyShape);
    const body = decoded === undefined && !(typeof shape === "object" && "optional" in shape) ? {} : decoded;
    if (field !== undefined) return this.#checked(this.#placed({ [field]: body }, request));
    if (this.#parameters.length === 0) return this.#checked(body);
    if (!isRecord(body)) return this.withBadBody(request, "invalid_field_type", "body must be an object");

    const misplaced = this.#isStrict ? this.#parameters.filter(({ field }) => Object.hasOwn(body, field)) : undefined;
    const problem = { name: "unknown_field", text: "is not a known field", message: undefined };
    return this.#checked(
      this.#placed(body, request),
      misplaced?.map(({ field }) => issueAt("body", [field], problem)),
    );
  }

  /** Reports a body that cannot be read, with the problems of the request's other parts. */
  withBadBody(request: ServerRequest, name: string, message: string, cause?: unknown): never {
    const { limits, refinements } = this.#settings;
    const check = new Check(Infinity, refinements);
    if (this.#parameters.length > 0) this.#read(this.#placed({}, request), check);
    const others = check.problems.map((problem) => this.#issue(problem)).filter((issue) => issue.in !== "body");
    const issues = [{ in: "body" as const, path: [], name, message }, ...others].slice(0, limits.issues);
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

  #checked(input: unknown, earlier?: readonly Issue[]): unknown {
    const { limits, refinements } = this.#settings;
    const check = new Check(limits.issues, refinements);
    const payload = this.#read(input, check);
    if (check.count === 0 && !earlier?.length) return payload;
    const issues = [...check.problems.map((problem) => this.#issue(problem)), ...(earlier ?? [])];
    throw invalidRequest(issues.slice(0, limits.issues));
  }

  /** Names a problem as the caller sent it: by its place and its name on the wire. */
  #issue(problem: Problem): Issue {
    const { bare, body } = this.#route;
    const [first, ...rest] = problem.path;
    const parameter = bare ? this.#parameters[0] : this.#parameters.find(({ field }) => field === first);
    if (parameter) return issueAt(parameter.in, [parameter.name, ...(bare ? problem.path : rest)], problem);
    if (!body) return issueAt(this.#parameters.at(-1)?.in ?? "query", problem.path, problem);
    return issueAt("body", body.field !== undefined && body.field === first ? rest : problem.path, problem);
  }
}
