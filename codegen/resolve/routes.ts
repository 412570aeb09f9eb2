import type { Context } from "./context.js";
import type { At } from "./diagnostics/at.js";

const verbs = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];

const parameter = /\{(\*?)([^{}/*]+)\}/g;

export interface PathParameter {
  readonly name: string;
  readonly wildcard: boolean;
}

export interface ParsedRoute {
  readonly verb: string;
  readonly path: string;
  readonly parameters: readonly PathParameter[];
}

export function parametersOf(path: string): PathParameter[] {
  return Array.from(path.matchAll(parameter), ([, star, name = ""]) => ({ name, wildcard: star === "*" }));
}

/** The path with its parameters' names left out: two that are equal match the same requests. */
function outlineOf(path: string): string {
  return path.replace(parameter, "{$1}");
}

function problemOf(path: string): string | undefined {
  const outline = outlineOf(path);
  const text = path.replace(parameter, "x");
  const names = parametersOf(path).map(({ name }) => name);
  if (!path.startsWith("/")) return "has a path that does not start with /";
  if (/[{}]/.test(text)) return "has a { or } that is not part of a {parameter}";
  if (/[?#]/.test(text)) return "has a ? or #; fields reach the query by the option query, or by themselves on GET";
  if (/[\s%\\\p{Cc}]/u.test(text)) return "has a space, a % or a backslash";
  if (/\/:\w/.test(text)) return "has a parameter written as :name, which is {name} here";
  if (/\/\*(\/|$)/.test(text)) return "has a bare *, which is {*name} here";
  if (/\/\/|\/\.\.?(\/|$)/.test(text)) return "has an empty, . or .. segment";
  if (outline.includes("}{")) return "has two parameters with no text between them";
  if (outline.replace(/\/\{\*\}$/, "").includes("{*}")) return "has a {*wildcard} that is not its whole last segment";
  if (new Set(names).size < names.length) return "has one parameter twice";
  return undefined;
}

/** A path under a prefix, or undefined after a report. */
export function joinPath(prefix: string, path: string, at: At, written = path): string | undefined {
  const joined = path === "/" && prefix !== "" ? prefix : prefix + path;
  const problem = problemOf(path.startsWith("/") ? joined : path);
  if (problem) at.report("invalid-route", { route: written, problem });
  return problem ? undefined : joined;
}

/** The prefix of the routes below an API or a service. It has no last `/`. */
export function extendPrefix(prefix: string, path: string | undefined, at: At): string {
  return path ? (joinPath(prefix, path, at) ?? prefix).replace(/\/$/, "") : prefix;
}

export function claimRoute(verb: string, path: string, context: Context, at: At): void {
  const key = `${verb} ${outlineOf(path)}`;
  const route = `${verb} ${path}`;
  const other = context.routes.get(key);
  if (other) at.report("route-clash", { route, other: other.value }, other.at);
  else context.routes.set(key, { value: route, at });
}

export function parseRoute(route: string, prefix: string, context: Context, at: At): ParsedRoute | undefined {
  const [, verb = "", own = ""] = /^(\S+) +(.*)$/s.exec(route) ?? [];
  if (!verbs.includes(verb)) {
    at.report("invalid-route", { route, problem: `is not a verb (${verbs.join(", ")}), a space and a path` });
    return undefined;
  }
  const path = joinPath(prefix, own, at, route);
  if (path === undefined) return undefined;
  claimRoute(verb, path, context, at);
  return { verb, path, parameters: parametersOf(path) };
}
