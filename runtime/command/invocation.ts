import { kebabCase, variableName } from "../spelling.js";
import { own, type Values } from "../wire/values.js";
import type { CredentialSlot } from "./credentials.js";
import type { MethodCommand } from "./description.js";
import type { Flag } from "./flags.js";
import type { Host } from "./host.js";
import type { GivenGlobals } from "./settings.js";

/** A command line, taken apart. */
export interface Invocation {
  readonly method: MethodCommand;
  readonly flags: readonly Flag[];
  readonly given: ReadonlyMap<Flag, readonly string[]>;
  readonly globals: GivenGlobals;
  /** Of the schemes that the method takes. */
  readonly slots: readonly CredentialSlot[];
  readonly idempotencyKey: string | undefined;
}

/** The fields that the program's client has as params or its interceptors write, and that the user therefore need not give. */
export function suppliedFields(method: MethodCommand, slot: "payload" | "streamingPayload", host: Host): string[] {
  const written = Object.entries(method.writes ?? {}).flatMap(([name, fields]) =>
    host.client.interceptors?.[name] ? (fields[slot] ?? []) : [],
  );
  return slot === "payload" ? [...written, ...clientParams(method, host)] : written;
}

/** The flags, with the variable of each that is a param. */
export function withVariables(flags: readonly Flag[], { http }: MethodCommand, { api }: Host): Flag[] {
  return flags.map((flag) => {
    const [field = "", ...deeper] = flag.path;
    const isParam = deeper.length === 0 && Object.hasOwn(http.params ?? {}, field);
    return isParam ? { ...flag, variable: variableName(api, kebabCase(field)) } : flag;
  });
}

/** The params that the program's own client fills. */
function clientParams({ http }: MethodCommand, { client }: Host): string[] {
  const given = (client as { params?: Values }).params ?? {};
  return Object.keys(http.params ?? {}).filter((name) => own(given, name) !== undefined);
}

export interface ClientMethod {
  (...args: unknown[]): unknown;
  all(...args: unknown[]): AsyncIterable<unknown>;
  url(...args: unknown[]): string;
}

const passOn = (_call: unknown, next: () => unknown): unknown => next();

/** The generated client's function for a method, with these options over the program's. */
export function clientMethod(
  { http: { service, method }, rpcName }: MethodCommand,
  options: Host["client"],
  { api, client }: Host,
): ClientMethod {
  const interceptors = (api.clientInterceptors ?? []).map((name) => {
    const given = client.interceptors?.[name];
    return [name, typeof given === "function" ? given.bind(client.interceptors) : passOn] as [string, unknown];
  });
  const headers = Object.entries({ ...client.headers }).map(([name, value]) => [name.toLowerCase(), value] as const);
  const create = rpcName === undefined ? api.createClient : api.createJsonRpcClient;
  const created = create?.({
    ...client,
    ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
    headers: { ...Object.fromEntries(headers), ...options.headers },
    interceptors: Object.fromEntries(interceptors),
  } as never);
  return (created as Record<string, Record<string, ClientMethod> | undefined>)[service]?.[method] as ClientMethod;
}
