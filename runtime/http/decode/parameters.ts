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
  /** Its wire value, or undefined where it is absent. */
  readonly read: (request: ServerRequest) => unknown;
}

function escapedReader(shape: Shape): (text: string | undefined) => unknown {
  if (isList(shape)) return (text) => (text === undefined ? undefined : fromCommaList(text, shape));
  return (text) => (text === undefined ? undefined : fromScalarText(unescaped(text), shape));
}

export function parametersOf(route: RouteBinding, payload: Shape): Parameter[] {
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
      read: reader(name, shapeOf(field)),
    }));

  return [
    ...parameterNames(route.path).map((field, index): Parameter => {
      const fromText = escapedReader(shapeOf(field));
      return { field, in: "path", name: field, read: (request) => fromText(request.captures[index]) };
    }),
    ...placed("query", route.query, (name, shape) => {
      const separator = own(route.separators ?? {}, name);
      return typeof separator === "string"
        ? (request) => request.pairs.readSeparated(name, shape, separator)
        : (request) => request.pairs.read(name, shape);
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
