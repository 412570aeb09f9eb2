import type { Server } from "../model/api.js";
import type { At } from "./diagnostics/at.js";
import { either, entries, list, options, text, type Read } from "./options/rules.js";
import { compact } from "./plain-data.js";

const variable = either(text, options({ default: text, enum: list(text, 1), description: text }, "default"));

export const serverRule = either(text, options({ url: text, description: text, variables: entries(variable) }, "url"));

/** The URL with its variables at their defaults. */
export function defaultUrl({ url, variables = {} }: Server): string {
  return url.replace(/\{([^{}]*)\}/g, (whole, name: string) =>
    Object.hasOwn(variables, name) ? (variables[name]?.default ?? whole) : whole,
  );
}

export function resolveServer(given: Read<typeof serverRule>, at: At): Server {
  const { url = "/", description, variables } = typeof given === "string" ? { url: given } : given;
  const refuse = (problem: string): void => at.report("invalid-server", { url, problem });
  const resolved = Array.from(variables ?? [], ([name, value]) => {
    const full = typeof value === "string" ? { default: value } : { default: "", ...value };
    if (!url.includes(`{${name}}`)) refuse(`does not use its variable "${name}"`);
    if (full.enum && !full.enum.includes(full.default)) refuse(`has a default for "${name}" that is not in its enum`);
    return [name, full] as const;
  });
  const server = compact({ url, description, variables: variables && Object.fromEntries(resolved) });
  const filled = defaultUrl(server);
  const unknown = /\{[^{}]*\}/.exec(filled)?.[0];
  if (unknown) refuse(`uses ${unknown}, which is not among its variables`);
  else if (!filled.startsWith("/") && !(/^https?:\/\//i.test(filled) && URL.canParse(filled))) {
    refuse("is neither an http or https URL nor a path");
  }
  return server;
}
