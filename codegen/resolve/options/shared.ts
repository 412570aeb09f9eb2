import type { Extensions } from "../../model/api.js";
import type { Json } from "../../model/types.js";
import type { At } from "../diagnostics/at.js";
import { wireForm } from "../types/wire-form.js";
import { declared, either, entries, list, matching, oneOf, oneOrMore, options, text, when } from "./rules.js";
import type { Read, Rule } from "./rules.js";

/** Checked when it is read as a type. */
export const schema = when<unknown>("a schema", () => true);

export const token = /^[\w!#$%&'*+.^`|~-]+$/;

const mediaType = matching(/^[\w!#$&^.+*-]+\/[\w!#$&^.+*-]+( *;[ -~]+)?$/, 'a media type, such as "application/json"');

export const mediaTypes: Rule<string[]> = {
  ...oneOrMore(mediaType),
  read: (value, at) => [
    ...new Set(
      oneOrMore(mediaType)
        .read(value, at)
        .map((name) => name.replace(/^[^;]+/, (essence) => essence.trim().toLowerCase())),
    ),
  ],
};

/** Fields by their own names, or each with what `item` says of it. */
export function fieldMap<T>(item: Rule<T>): Rule<Map<string, T | string>> {
  const rule = either(list(text), entries(item), 'a list of fields, or { field: "wire-name" }');
  return {
    ...rule,
    read(value: unknown, at: At) {
      const read = rule.read(value, at);
      return Array.isArray(read) ? new Map(read.map((name) => [name, name])) : read;
    },
  };
}

export const interceptors = list(declared('an interceptor("name", { … })', "interceptor"));

export const requirement = declared(
  "a scheme, scheme.scopes(…) or allOf(…)",
  ...["basic", "apiKey", "bearer", "oauth2", "scoped", "allOf"],
);

const extension: Rule<Json | undefined> = {
  ...when("a JSON value", (value) => wireForm(value) !== undefined),
  read: (value) => wireForm(value),
};

export const openApiRules = { tags: list(text), "x-*": extension };

export function extensionsOf(openapi: object | false | undefined): Extensions {
  return Object.fromEntries(Object.entries(openapi || {}).filter(([key]) => key.startsWith("x-")));
}

/** It goes into file names, on systems that ignore letter case too. */
export const audience = matching(
  /^[a-z][a-z\d_-]{0,63}$/,
  'a name of lower-case letters, digits, _ and -, such as "admin"',
);

export const sharedRules = {
  description: text,
  errors: list(declared('an error("name", { status })', "error")),
  interceptors,
  clientInterceptors: interceptors,
  security: either(
    oneOf("none"),
    list(either(requirement, oneOf("none"))),
    'a list of alternatives, such as [jwt], or "none"',
  ),
  openapi: either(oneOf(false), options(openApiRules)),
};

export type SharedOptions = { [K in keyof typeof sharedRules]?: Read<(typeof sharedRules)[K]> };
