import type { Method } from "../../model/api.js";
import type { Body } from "../../model/http.js";
import type { ImportSymbol } from "../../print/source-file.js";
import { internal } from "../../emit/symbols.js";

const builtIn = [
  ["form", /^application\/x-www-form-urlencoded$/],
  ["msgpack", /^application\/(x-|vnd\.)?msgpack$|\+msgpack$/],
  ["xml", /^(application|text)\/xml$|\+xml$/],
  ["text", /^text\/(?!xml$)/],
] as const;

/** Whether goats has a codec for a media type, beyond JSON. */
export function hasCodec(mediaType: string): boolean {
  return builtIn.some(([, pattern]) => pattern.test(mediaType));
}

/** The codecs of goats that these methods use, beyond JSON. No other is imported, so no other is loaded. */
export function codecsOf(methods: readonly Method[]): ImportSymbol[] {
  const mediaTypes = methods
    .flatMap(({ http }) => (http ? [...http.routes, ...http.successes] : []))
    .flatMap(({ body }) => (body?.kind === "encoded" ? body.mediaTypes : []));
  return builtIn
    .filter(([, pattern]) => mediaTypes.some((mediaType) => pattern.test(mediaType)))
    .map(([name]) => internal(name, name));
}

/** Whether a request or a response of the method is multipart or raw. */
export function hasBinaryBody({ http }: Method): boolean {
  return !!http && [...http.routes, ...http.successes].some(({ body }) => body && body.kind !== "encoded");
}

/** Whether a body, if there is one, is JSON alone. */
export function isJsonBody(body: Body | undefined): boolean {
  return !body || (body.kind === "encoded" && body.mediaTypes.join() === "application/json");
}
