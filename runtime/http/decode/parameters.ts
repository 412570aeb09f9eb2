import { parse as parseCookies } from "cookie";
import { ServiceError, type Issue } from "../../errors/service-error.js";
import type { Binding, RouteBinding } from "../../wire/binding.js";
import { fieldShape, isList, type Shape, type WireNames } from "../../wire/shape.js";
import { fromCookie, fromHeader } from "../../wire/header-text.js";
import { jsonObjects } from "../../wire/json-pairs.js";
import { fromCommaList, fromScalarText, unescaped } from "../../wire/text.js";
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

function pathReader(shape: Shape): (text: string | undefined) => unknown {
  if (isList(shape)) return (text) => (text === undefined ? undefined : fromCommaList(text, shape));
  return (text) => (text === undefined ? undefined : fromScalarText(unescaped(text), shape));
}

/** `X_Name` is refused and not read, since a proxy that guards `X-Name` may let it through. */
function headerReader(name: string, shape: Shape, designed: readonly string[]): Parameter["read"] {
  const twin = name.toLowerCase().replace(/[-_]/g, (mark) => (mark === "-" ? "_" : "-"));
  const hasTwin = !designed.some((each) => each.toLowerCase() === twin);
  return (request) => {
    const text = request.header(name);
    if (text !== undefined) return fromHeader(name, text, shape);
    if (!hasTwin || request.source.header(twin) === undefined) return undefined;
    throw new ServiceError("decode_payload", `header.${twin} must be spelled ${name}`);
  };
}

/** Of several cookies with one name, the first has the nearest path, and wins. An array takes the items of all. */
function cookieReader(name: string, shape: Shape, designed: readonly string[]): Parameter["read"] {
  if (!isList(shape)) {
    return (request) => {
      const text = request.cookie(name);
      return text === undefined ? undefined : fromCookie(text, shape);
    };
  }
  return (request) => {
    const texts: string[] = [];
    for (const cookie of request.header("cookie")?.split(";") ?? []) {
      const [key, text] = Object.entries(parseCookies(cookie, { decode: String }))[0] ?? [""];
      if (key === name) texts.push(text?.replace(/^"(.*)"$/, "$1") ?? "");
      else if (unescaped(key).startsWith(`${name}[`) && !designed.includes(key)) {
        throw new ServiceError("decode_payload", `cookie.${name} is an array: write ${name}=a,b`);
      }
    }
    return texts.length === 0 ? undefined : fromCookie(texts.filter(Boolean).join(","), shape);
  };
}

/** All the keys that the design reads from the query, with those of credentials. */
export function queryNamesOf(route: RouteBinding, { security = [] }: Binding): string[] {
  const credentials = security.flat().flatMap(({ scheme }) => (scheme.in === "query" ? scheme.key : []));
  return [...Object.values(route.query ?? {}), ...credentials];
}

export function parametersOf(route: RouteBinding, binding: Binding): Parameter[] {
  const { payload = "unknown" } = binding;
  const queryNames = queryNamesOf(route, binding);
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
      const fromText = pathReader(shape);
      return { field, in: "path", name: field, shape, read: (request) => fromText(request.captures[index]) };
    }),
    ...placed("query", route.query, (name, shape) => {
      const separator = own(route.separators ?? {}, name) as string | undefined;
      const reformat = route.objectFormat && jsonObjects;
      return (request) => request.pairs.read(name, shape, queryNames, separator, reformat);
    }),
    ...placed("header", route.headers, (name, shape) => headerReader(name, shape, Object.values(route.headers ?? {}))),
    ...placed("cookie", route.cookies, (name, shape) => cookieReader(name, shape, Object.values(route.cookies ?? {}))),
  ];
}
