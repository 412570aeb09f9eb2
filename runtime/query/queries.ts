// Options for TanStack Query, from a generated client. A key is [api, service, params, method, { type, input }].
import { toWire } from "../client/call.js";
import { callOfKey, type CallOf } from "../client/method.js";
import { own, type Values } from "../wire/values.js";

type Method = ((...args: unknown[]) => Promise<unknown>) & { readonly [callOfKey]: CallOf };

interface Options extends Values {
  /** TanStack's `skipToken` is the only symbol that can be here, so nothing of TanStack's is imported. */
  readonly input?: unknown;
}

interface FetchContext {
  readonly signal: AbortSignal;
  readonly pageParam?: unknown;
}

/** A payload with the client's params, in its wire form: a bigint cannot be hashed, and any two dates would match. */
function wireInput(method: Method, input: unknown): unknown {
  const call = method[callOfKey]([input]);
  try {
    return toWire(call, call.payload, call.descriptor.payload);
  } catch (error) {
    // A key is made while a component renders. The call reports this instead.
    return { $invalid: (error as Error).message };
  }
}

/** The client's params. A client may also give one in its `headers`, and that tells tenants apart just as well. */
function paramsKey(method: Method): unknown {
  const { descriptor, options } = method[callOfKey]([]);
  if (!descriptor.params) return {};
  const names = Object.values(descriptor.params).map(({ header }) => header?.toLowerCase());
  const headers = Object.entries(options.headers ?? {})
    .map(([name, value]) => [name.toLowerCase(), value] as const)
    .filter(([name, value]) => value !== undefined && names.includes(name));
  // Params alone fill an empty payload.
  return { ...(wireInput(method, {}) as Values), ...(headers[0] && { $headers: Object.fromEntries(headers) }) };
}

function methodQueries(prefix: readonly unknown[], method: Method): object {
  const { payload, paginate, idempotencyKey } = method[callOfKey]([]).descriptor;

  // The client retries, since it knows what is safe to repeat. Where the options ask TanStack to, it does not. But each
  // of TanStack's tries would get a new idempotency key, so with one the client takes over the number of retries.
  const tanStackRetry = ({ retry }: Values): unknown => (idempotencyKey ? false : (retry ?? false));
  const clientRetries = (options: Values): number | undefined =>
    tanStackRetry(options) ? 0 : idempotencyKey && typeof options.retry === "number" ? options.retry : undefined;
  const call = (input: unknown, options: Values, signal?: AbortSignal): Promise<unknown> =>
    method(...(payload ? [input] : []), { signal, retries: clientRetries(options) });

  const query = (type: string, { input, ...options }: Options, fetch: (context: FetchContext) => unknown): object => {
    const isSkipped = typeof input === "symbol";
    const key = isSkipped ? { type, skipped: true } : { type, input: wireInput(method, input) };
    return {
      ...options,
      retry: tanStackRetry(options),
      queryKey: [...prefix, key],
      queryFn: isSkipped ? input : fetch,
    };
  };

  const infiniteOptions = (options: Options = {}): object => {
    const { cursor, next } = paginate as Required<NonNullable<typeof paginate>>;
    const input = Object(options.input) as Values;
    return {
      ...query("infinite", options, ({ signal, pageParam }) =>
        call({ ...input, [cursor]: pageParam ?? undefined }, options, signal),
      ),
      // Unlike undefined, null survives in a cache that is saved as JSON.
      initialPageParam: own(input, cursor) ?? null,
      getNextPageParam: (page: Values) => (own(page, next) === "" ? undefined : own(page, next)),
    };
  };

  return {
    $key: ({ input }: Options = {}) => [
      ...prefix,
      ...(input === undefined ? [] : [{ input: wireInput(method, input) }]),
    ],
    queryOptions: (options: Options = {}) =>
      query("query", options, async ({ signal }) => (await call(options.input, options, signal)) ?? null),
    mutationOptions: (options: Values = {}) => ({
      mutationKey: prefix,
      ...options,
      retry: tanStackRetry(options),
      mutationFn: (input: unknown) => call(input, options),
    }),
    ...(paginate?.cursor !== undefined && { infiniteOptions }),
  };
}

function serviceQueries(api: string, service: string, client: object): object {
  const methods = Object.entries(client) as [string, Method][];
  const stranger = methods.find(([, method]) => !(callOfKey in Object(method)));
  if (stranger) {
    throw new TypeError(
      `createQueries takes what createClient returns, and ${service}.${stranger[0]} is not from there. ` +
        "To stand in for the server, give the client a fetch.",
    );
  }
  // All methods of a service have the same params.
  const first = methods[0]?.[1];
  const prefix = [api, service, first ? paramsKey(first) : {}];
  const members = methods.map(([name, method]) => [name, methodQueries([...prefix, name], method)] as const);
  return { ...Object.fromEntries(members), $key: () => [...prefix] };
}

/** Its type is the one that generated code declares. */
export function queriesOf(api: string, client: object): never {
  const services = Object.entries(client).map(([name, each]) => [name, serviceQueries(api, name, each as object)]);
  return { ...Object.fromEntries(services), $key: () => [api] } as never;
}
