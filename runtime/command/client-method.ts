import type { MethodCommand } from "./description.js";
import type { Host } from "./host.js";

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
