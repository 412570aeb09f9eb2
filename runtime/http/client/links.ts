// Paging by the link that each page gives to the next.
import { ClientError } from "../../client/errors.js";
import type { CallOptions, ClientOptions } from "../../client/options.js";
import { paginated } from "../../client/paginate.js";
import type { MethodDescriptor } from "../../endpoint/descriptor.js";
import { own, type Values } from "../../wire/values.js";
import type { ParameterWriter } from "./call.js";
import { parameters } from "./parameters.js";

/** The URL of the page that is being read. It travels in a call's options, and the first page's request fills it. */
interface Position {
  url?: URL;
}

type Links = string | readonly string[] | null | undefined;

const positionKey = "goats.position";

/** The same, but a later page goes to its link. The payload still gives the headers and cookies. */
export function followingLinks(writer = parameters): ParameterWriter {
  return {
    ...writer,
    url(call, wire) {
      const first = writer.url(call, wire);
      const position = own(call.options as Values, positionKey) as Position | undefined;
      return position ? (position.url ??= first) : first;
    },
  };
}

/** A URL as it stands, or the `next` one among the entries of a `Link` header (RFC 8288). */
function nextIn(value: Links): string | undefined {
  const text = [value ?? []].flat().join(",").trim();
  if (!text.startsWith("<")) return text || undefined;
  let target: string | undefined;
  for (const [, url, name, quoted, bare] of text.matchAll(
    /<([^<>]*)>|;\s*([^\s=;,<]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"?|([^\s;,]*))/g,
  )) {
    target = url ?? target;
    if (name?.toLowerCase() === "rel" && /(^|\s)next(\s|$)/i.test(quoted ?? bare ?? "")) return target;
  }
  return undefined;
}

function parsed(link: string, base: URL | undefined): URL | undefined {
  try {
    return new URL(link, base);
  } catch {
    return undefined;
  }
}

/** Where a link leads. Every page gets the client's credentials and headers, so it must stay at the first one's origin. */
function follow(link: string, from: URL | undefined, { service, method, security = [] }: MethodDescriptor): URL {
  const url = parsed(link, from);
  if (!url || url.protocol !== from?.protocol || url.host !== from.host || url.username || url.password) {
    // The link itself may hold a secret.
    const where = url
      ? `leads to ${url.protocol}//${url.username || url.password ? "***@" : ""}${url.host}`
      : "is not a URL";
    const message = `${service}.${method}: the link to the next page ${where}, and only links to ${from?.origin} are followed`;
    throw new ClientError("response", message);
  }
  // A server may repeat a key from the query, which the client adds again.
  const keys = security.flat().flatMap(({ scheme }) => (scheme.in === "query" ? scheme.key : []));
  const isKey = (pair: string): boolean => keys.some((key) => new URLSearchParams(pair).has(key));
  url.search = url.search
    .slice(1)
    .split("&")
    .filter((pair) => !isKey(pair))
    .join("&");
  return url;
}

/** Gives a method `all`. The links stand as cursors, so pages that never end are noticed in the same way. */
export function linked(
  descriptor: MethodDescriptor,
  page: (...args: unknown[]) => Promise<Values>,
  client: ClientOptions,
): never {
  const { link = "", items = "" } = descriptor.paginate ?? {};
  const byCursor = { ...descriptor, paginate: { cursor: "link", next: "link", items: "items" } };

  async function* all(...args: unknown[]): AsyncIterable<unknown> {
    const payload = descriptor.payload ? [args.shift()] : [];
    const options = args[0] as CallOptions | undefined;
    const position: Position = {};
    const turn = async (cursor: Values): Promise<Values> => {
      if (typeof cursor.link === "string") position.url = follow(cursor.link, position.url, descriptor);
      const result = await page(...payload, { ...options, [positionKey]: position });
      const next = nextIn(own(result, link) as Links);
      return { items: own(result, items), link: next && (parsed(next, position.url)?.href ?? next) };
    };
    const pages: { all(payload: Values, options?: CallOptions): AsyncIterable<unknown> } = paginated(
      byCursor,
      turn,
      client,
    );
    yield* pages.all({}, options);
  }
  return Object.assign(page, { all }) as never;
}
