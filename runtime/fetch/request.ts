// Building and sending a request, apart from how a transport encodes the payload.
import { infoKey } from "../call-info.js";
import type { PreparedCall } from "../client/call.js";
import { hideSecret } from "../client/credentials.js";
import { asRequestError, ClientError, networkError } from "../client/errors.js";
import { received } from "../errors/service-error.js";
import { encodeHeader } from "../wire/header-text.js";
import { toEscapedText } from "../wire/text.js";
import type { FetchCall, PlaceCredential, RequestParts, RequestTry } from "./call.js";
import { longTimeoutOptions } from "./dispatcher.js";

/** The client's `url`, followed by a path. */
export function urlOf({ options }: FetchCall, path: string): URL {
  // A custom fetch may need no host at all.
  const page = (globalThis as { location?: URL }).location?.href ?? (options.fetch && "http://goats.invalid");
  try {
    const url = new URL(String(options.url ?? "") || "/", page);
    url.pathname = url.pathname.replace(/\/$/, "") + path;
    if (/^https?:\/\/[^/@]+\//.test(url.href)) return url;
  } catch {
    // The platform's error would repeat the URL, which may hold a secret.
  }
  throw new TypeError("url must be an http or https URL with no password");
}

export function queryPair(name: string, value: unknown): string[] {
  return [[name, value].map(toEscapedText).join("=")];
}

export function addQuery(url: URL, pairs: readonly string[]): void {
  url.search = [url.search, ...pairs].filter(Boolean).join("&");
}

/** Checks the value, because the platform's own error would repeat it, and it may be a secret. */
export function setHeader({ headers }: RequestParts, name: string, value: string | undefined): void {
  if (value === undefined) return;
  if (/[^\t -~\x80-\uffff]/.test(value)) throw new TypeError(`the header ${name} can hold no control character`);
  headers.set(name, encodeHeader(value));
}

/** A request with the call's own headers, and no body yet. */
export function newRequest({ options }: FetchCall, method: string, route: string, url: URL): RequestParts {
  const request = { method, route, url, headers: new Headers() };
  const headers = { accept: "application/json", "x-request-id": options.context?.requestId, ...options.headers };
  for (const [name, value] of Object.entries(headers)) setHeader(request, name, value);
  return request;
}

export function writeJson(request: RequestParts, value: unknown): void {
  if (value === undefined) return;
  request.body = JSON.stringify(value);
  if (!request.headers.has("content-type")) setHeader(request, "content-type", "application/json");
}

export const placeToken: PlaceCredential = (request, { scheme, value }) => {
  const prefix = scheme.kind !== "apiKey" && /^authorization$/i.test(scheme.key) ? "Bearer " : "";
  setHeader(request, scheme.key, prefix + (value as string));
  return (error) => hideSecret(error, value as string);
};

/** A call whose every try copies the request, adds the credentials, and hands it to `exchange`. */
export function prepareRequest<T>(
  call: FetchCall,
  parts: RequestParts,
  isIdempotent: boolean,
  exchange: (request: RequestTry) => Promise<T>,
): PreparedCall<T> {
  const place = call.features.credentialPlaces ?? placeToken;
  return {
    isIdempotent: isIdempotent && !parts.duplex,
    isOneShot: !!parts.duplex,
    async send({ credentials = [], ...attempt }) {
      const request = { ...parts, ...attempt, url: new URL(parts.url), headers: new Headers(parts.headers) };
      const masks = asRequestError(call, () => credentials.map((credential) => place(request, credential)));
      try {
        return await exchange(request);
      } catch (error) {
        if (error instanceof ClientError || received in Object(error)) for (const mask of masks) mask(error as Error);
        throw error;
      }
    },
  };
}

/** Sends one try, and resolves when the headers of its response have come. */
export async function send(call: FetchCall, { url, route, retry, ...parts }: RequestTry): Promise<Response> {
  const { descriptor, options, last } = call;
  const about = { service: descriptor.service, method: descriptor.method, route, retry };
  const { context, fetch: custom, fetchOptions } = options;
  const init = {
    ...(longTimeoutOptions(call) as object),
    ...fetchOptions,
    redirect: "manual",
    ...parts,
  } as const;
  // Kept, because Node forgets the signal of a request that has been collected.
  const request = (last.request = Object.assign(new Request(url, init), { [infoKey]: { ...about, context } }));
  const start = Date.now();
  let response: Response | undefined;
  try {
    // Options that only one platform knows do not survive in a `Request`.
    response = last.response = await (custom ? custom(request) : fetch(request, fetchOptions));
  } catch (cause) {
    throw networkError(call, cause);
  } finally {
    const fields = { ...about, requestId: context?.requestId, status: response?.status, ms: Date.now() - start };
    options.log?.[response ? "info" : "error"]("call", fields);
  }
  options.onResponse?.(response);
  return response;
}
