import type { Method } from "../../model/api.js";
import { bodiesOf, type Body } from "../../model/http.js";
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

/** The bodies of the method's requests and results. */
export function methodBodies({ http }: Method): Body[] {
  return (http ? [...http.routes, ...http.successes] : []).flatMap(({ body }) => bodiesOf(body));
}

export function errorBodies({ errors }: Method): Body[] {
  return errors.flatMap(({ content }) => content ?? []);
}

/** The media types of a body that a codec reads and writes, or JSON under its own name. */
export function codedMediaTypes({ kind, mediaTypes, asJson = [] }: Body): string[] {
  return kind === "encoded" ? mediaTypes.filter((mediaType) => !asJson.includes(mediaType)) : [];
}

/** The codecs of goats that these bodies use, beyond JSON. No other is imported, so no other is loaded. */
export function codecsOf(bodies: readonly Body[]): ImportSymbol[] {
  const mediaTypes = bodies.flatMap(codedMediaTypes);
  return builtIn
    .filter(([, pattern]) => mediaTypes.some((mediaType) => pattern.test(mediaType)))
    .map(([name]) => internal(name, name));
}

/** Whether a request or a response of the method is multipart or raw. */
export function hasBinaryBody(method: Method): boolean {
  return methodBodies(method).some(({ kind }) => kind !== "encoded");
}

/** The media types that goats sends. For a range that holds JSON, that is `application/json`. */
export function sentMediaTypes({ mediaTypes, asJson = [] }: Body): string[] {
  return [
    ...new Set(mediaTypes.map((name) => (asJson.includes(name) && name.includes("*") ? "application/json" : name))),
  ];
}

/** Whether a body, if there is one, is JSON alone. */
export function isJsonBody(body: Body | undefined): boolean {
  return !body || (body.kind === "encoded" && !body.others && body.mediaTypes.join() === "application/json");
}
