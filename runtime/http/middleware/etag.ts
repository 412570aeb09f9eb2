import { writeBytes } from "../../wire/scalars.js";
import { discard } from "../body.js";
import { matchesWeakly } from "../preconditions.js";
import type { HttpResponse, Middleware } from "../types.js";
import { headerText, withHeaders, withoutHeaders } from "./responses.js";

async function tagOf(response: HttpResponse): Promise<string | undefined> {
  const { body } = response;
  if (body === undefined || body instanceof ReadableStream) return undefined;
  const digest = await crypto.subtle.digest(
    "SHA-256",
    typeof body === "string" ? new TextEncoder().encode(body) : body,
  );
  // Weak, so that it holds for the compressed body too.
  return `W/"${writeBytes(new Uint8Array(digest, 0, 18))}"`;
}

/** Gives a GET's 200 an `ETag`, unless it has one or is a stream, and answers 304 to a caller who has that body. */
export function etag(): Middleware {
  return (next) => async (request, ctx) => {
    const response = await next(request, ctx);
    if (response.status !== 200 || (request.method !== "GET" && request.method !== "HEAD")) return response;
    const tag = headerText(response, "etag") ?? (await tagOf(response));
    if (tag === undefined) return response;
    const tagged = withHeaders(response, { etag: tag });
    if (!matchesWeakly(request.header("if-none-match") ?? "", tag)) return tagged;
    discard(response.body);
    return { status: 304, headers: withoutHeaders(tagged.headers, /^content-(type|length|encoding)$/) };
  };
}
