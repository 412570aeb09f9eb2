import type { Issue } from "../../errors/service-error.js";
import type { RouteBinding, WireNames } from "../../wire/binding.js";
import { fieldShape, isList, type Shape } from "../../wire/shape.js";
import { fromCommaList, fromHeader, fromScalarText, unescaped } from "../../wire/text.js";
import { own } from "../../wire/values.js";
import type { ServerRequest } from "../request.js";
import { parameterNames } from "../routing/pattern.js";

/** A field that travels outside the body. */
export interface Parameter {
  readonly field: string;
  readonly in: Exclude<Issue["in"], "body">;
  readonly name: string;
  readonly shape: Shape;
  /** Its wire value, or undefined where it is absent. */
  readonly read: (request: ServerRequest) => unknown;
}

function escapedReader(shape: Shape): (text: string | undefined) => unknown {
  if (isList(shape)) return (text) => (text === undefined ? undefined : fromCommaList(text, shape));
  return (text) => (text === undefined ? undefined : fromScalarText(unescaped(text), shape));
}

/** `queryNames` are all the keys that the design reads from the query, with those of credentials. */
export function parametersOf(route: RouteBinding, payload: Shape, queryNames: readonly string[]): Parameter[] {
  const shapeOf = (field: string): Shape => (route.bare ? payload : (fieldShape(payload, field) ?? "unknown"));
  const placed = (
    place: Parameter["in"],
    names: WireNames | undefined,
    reader: (name: string, shape: Shape) => Parameter["read"],
  ): Parameter[] =>
    Object.entries(names ?? {}).map(([field, name]) => ({
      field,
      in: place,
      name,
      shape: shapeOf(field),
      read: reader(name, shapeOf(field)),
    }));

  return [
    ...parameterNames(route.path).map((field, index): Parameter => {
      const shape = shapeOf(field);
      const fromText = escapedReader(shape);
      return { field, in: "path", name: field, shape, read: (request) => fromText(request.captures[index]) };
    }),
    ...placed("query", route.query, (name, shape) => {
      const separator = own(route.separators ?? {}, name) as string | undefined;
      return (request) => request.pairs.read(name, shape, queryNames, separator);
    }),
    ...placed("header", route.headers, (name, shape) => (request) => {
      const text = request.header(name);
      return text === undefined ? undefined : fromHeader(name, text, shape);
    }),
    ...placed("cookie", route.cookies, (name, shape) => {
      const fromText = escapedReader(shape);
      return (request) => fromText(request.cookie(name));
    }),
  ];
}
