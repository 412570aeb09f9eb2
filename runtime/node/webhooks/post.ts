import { request as httpRequest } from "node:http";
import { request as httpsRequest } from "node:https";
import { unescape } from "node:querystring";
import { within } from "../../async.js";
import type { Delivery } from "../../webhooks/queues.js";
import { signatures } from "../../webhooks/signature.js";
import { publicLookup, refusePrivateLiteral } from "./addresses.js";

export interface WebhookEndpoint {
  readonly url: string;
  /** Each signs, so that its owner can move to a new one with no gap. */
  readonly secrets: readonly string[];
}

export interface PostOptions {
  /** Lets URLs lead to loopback, private and link-local addresses. For development. */
  readonly allowPrivateAddresses?: boolean | undefined;
  /** Sends in place of Node's own client, as through a proxy. It then answers for where a host's name leads. */
  readonly fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined;
}

export const timeoutMs = 15_000;

function parseUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // The URL may hold a token, so no message repeats it.
  if (url?.protocol !== "https:" && url?.protocol !== "http:")
    throw new TypeError("The endpoint's url is no http or https URL.");
  return url;
}

/** Takes `user:password@` out of the URL, since `fetch` would refuse it with an error that repeats it. */
function takeCredentials(url: URL): { authorization?: string } {
  if (!url.username && !url.password) return {};
  const credentials = unescape(`${url.username}:${url.password}`);
  url.username = url.password = "";
  return { authorization: `Basic ${Buffer.from(credentials).toString("base64")}` };
}

/** Makes one try, and gives the answer's status. Its body is never read, and no redirect is followed. */
export async function post(
  { id, body: text }: Delivery,
  endpoint: WebhookEndpoint,
  options: PostOptions,
): Promise<number> {
  const url = parseUrl(endpoint.url);
  if (!options.allowPrivateAddresses) refusePrivateLiteral(url);
  const body = new TextEncoder().encode(text);
  const timestamp = String(Math.floor(Date.now() / 1000));
  const headers = {
    ...takeCredentials(url),
    "content-type": "application/json",
    "user-agent": "goats-webhooks",
    "webhook-id": id,
    "webhook-timestamp": timestamp,
    "webhook-signature": (await signatures(endpoint.secrets, id, timestamp, body)).join(" "),
  };
  const connection = new AbortController();
  const init = { method: "POST", headers, signal: connection.signal };
  const answer = options.fetch
    ? options.fetch(url.href, { ...init, body, redirect: "manual" }).then(({ status }) => status)
    : new Promise<number>((resolve, reject) => {
        // With no agent: a pooled socket may have been opened without the check.
        const guard = { agent: false, ...(!options.allowPrivateAddresses && { lookup: publicLookup }) };
        (url.protocol === "https:" ? httpsRequest : httpRequest)(url, { ...init, ...guard })
          .on("response", (response) => resolve(response.on("error", reject).statusCode ?? 0))
          .on("error", reject)
          .on("close", () => reject(new Error("The receiver closed the connection with no answer.")))
          .end(body);
      });
  try {
    return await within(answer, timeoutMs, () => new Error("The receiver gave no answer in 15 s."));
  } finally {
    connection.abort();
  }
}
