// Which of a design's bodies a media type stands for.
import type { BodyBinding } from "./binding.js";
import { essence, isJson } from "./codec.js";

/** How closely a range such as `text/*` names a media type: 0 for not at all. */
export function closeness(range: string, mediaType: string): number {
  if (range === mediaType) return 3;
  if (range === "*/*") return 1;
  return range.endsWith("/*") && mediaType.startsWith(range.slice(0, -1)) ? 2 : 0;
}

/** The body of each media type. */
export function bodiesOf(body: BodyBinding | undefined): BodyBinding[] {
  return body ? [body, ...(body.others ?? [])] : [];
}

export function mediaTypesOf({ mediaTypes = ["application/json"] }: BodyBinding): string[] {
  return mediaTypes;
}

/** How closely a body's media types name this one. Any kind of JSON is nearer to another than to a range. */
export function fitOf(body: BodyBinding, contentType: string): number {
  const sent = essence(contentType);
  const fits = [...mediaTypesOf(body), ...(body.asJson ?? [])].map(essence).map((designed) => {
    const isKin = body.kind === "encoded" && isJson(designed) && isJson(sent);
    return Math.max(closeness(designed, sent), isKin ? 2.5 : 0);
  });
  return Math.max(...fits);
}

/** The body that a `Content-Type` names most closely, or undefined for none. Without a type, it is the first. */
export function bodyFor(
  body: BodyBinding | undefined,
  contentType: string | null | undefined,
): BodyBinding | undefined {
  if (!body?.others || !contentType) return body;
  const best = bodiesOf(body).reduce((a, b) => (fitOf(b, contentType) > fitOf(a, contentType) ? b : a));
  return fitOf(best, contentType) > 0 ? best : undefined;
}

/** Whether the design has JSON under this media type, which is not named for it. */
export function holdsJson({ asJson, mediaTypes }: BodyBinding, mediaType: string): boolean {
  if (!asJson) return false;
  return mediaTypes?.includes(mediaType)
    ? asJson.includes(mediaType)
    : asJson.some((range) => closeness(range, mediaType));
}
