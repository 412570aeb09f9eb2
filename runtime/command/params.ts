// Shared params, which come from a flag, `--payload`, the environment or the program's client, in that order.
import { kebabCase, variableName } from "../spelling.js";
import { own, type Values } from "../wire/values.js";
import type { MethodCommand } from "./description.js";
import type { Flag } from "./flags.js";
import type { Host } from "./host.js";

/** The flags, with the variable of each that is a param. */
export function withVariables(flags: readonly Flag[], { http }: MethodCommand, { api }: Host): Flag[] {
  return flags.map((flag) => {
    const [field = "", ...deeper] = flag.path;
    const isParam = deeper.length === 0 && Object.hasOwn(http.params ?? {}, field);
    return isParam ? { ...flag, variable: variableName(api, kebabCase(field)) } : flag;
  });
}

/** The params that the program's own client fills. */
export function clientParams({ http }: MethodCommand, { client }: Host): string[] {
  const given = (client as { params?: Values }).params ?? {};
  return Object.keys(http.params ?? {}).filter((name) => own(given, name) !== undefined);
}
