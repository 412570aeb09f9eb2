// `http: { strictQuery: true }`: a query key that the design lacks is a 400.
import { issueAt } from "../../endpoint/validate.js";
import { ServiceError, type Issue } from "../../errors/service-error.js";
import { closest } from "../../spelling.js";
import type { Binding, RouteBinding } from "../../wire/binding.js";
import { fieldNames, isNested, isSiblingName, nameIn, restShape } from "../../wire/keys.js";
import { itemShape } from "../../wire/members.js";
import { fieldShape, type Shape } from "../../wire/shape.js";
import { streamMark } from "../../wire/stream-marks.js";
import { isRecord, type Key } from "../../wire/values.js";
import { middlewareQueryKeys, type RequestContext } from "../request-context.js";
import type { ServerRequest } from "../request.js";
import { queryNamesOf, type Parameter } from "./parameters.js";

function unknownKey(path: readonly Key[], known: readonly string[], field: readonly Key[] = []): Issue {
  const nearest = closest(String(path.at(-1)).replace(/\[.*/s, ""), known);
  const problem = { path: field, name: "unknown_field", text: "is not a known key", message: undefined };
  return issueAt("query", path, problem, nearest && `did you mean ${nearest}?`);
}

/** The keys inside a parameter's value that its type lacks, as in `range[form]`. */
function* unknownWithin(value: unknown, shape: Shape, path: readonly Key[], field: readonly Key[]): Generator<Issue> {
  if (Array.isArray(value)) {
    for (const [index, item] of value.entries())
      yield* unknownWithin(item, itemShape(shape, index), [...path, index], [...field, index]);
  }
  for (const [key, part] of isRecord(value) ? Object.entries(value) : []) {
    const inner = fieldShape(shape, key) ?? restShape(shape);
    if (inner) yield* unknownWithin(part, inner, [...path, key], [...field, key]);
    else yield unknownKey([...path, key], fieldNames(shape), [...field, key]);
  }
}

const hasKeysInside = ({ in: place, shape }: Parameter): boolean => place === "query" && isNested(shape);

function readOnce(parameter: Parameter): Parameter {
  const values = new WeakMap<ServerRequest, unknown>();
  const read = (request: ServerRequest): unknown => {
    if (!values.has(request)) values.set(request, parameter.read(request));
    return values.get(request);
  };
  return { ...parameter, read };
}

interface StrictQuery {
  readonly check: (ctx: RequestContext) => void;
  /** The route's parameters. Those that `check` looks into keep their values for the payload. */
  readonly parameters: readonly Parameter[];
}

export function strictQuery(binding: Binding, route: RouteBinding, designed: readonly Parameter[]): StrictQuery {
  const names = queryNamesOf(route, binding);
  const parameters = designed.map((each) => (hasKeysInside(each) ? readOnce(each) : each));
  const nested = parameters.filter(hasKeysInside);

  function* issuesOf(ctx: RequestContext): Generator<Issue> {
    const others = [...(ctx.get(middlewareQueryKeys) ?? []), ...(binding.stream === "websocket" ? [streamMark] : [])];
    for (const key of ctx.request.pairs.keys()) {
      if (names.includes(key) || others.includes(key)) continue;
      const name = nameIn(key, names);
      const owner = parameters.find((parameter) => parameter.in === "query" && parameter.name === name);
      if (!owner || isSiblingName(key.slice(owner.name.length), owner.shape)) yield unknownKey([key], names);
    }
    for (const { name, field, shape, read } of nested) {
      yield* unknownWithin(read(ctx.request), shape, [name], route.bare ? [] : [field]);
    }
  }

  function check(ctx: RequestContext): void {
    if (ctx.request.search === "") return;
    const issues: Issue[] = [];
    for (const issue of issuesOf(ctx)) if (issues.push(issue) >= ctx.settings.limits.issues) break;
    if (issues.length > 0) {
      throw new ServiceError("unknown_field", issues.map(({ message }) => message).join("; "), { issues });
    }
  }

  return { check, parameters };
}
