import type { Context } from "../../context.js";
import { essence } from "../../wire/codec.js";
import { closeness } from "../../wire/media-types.js";

/** The media type that the caller likes best. With no match, the first. */
export function negotiate(accept: string | undefined, offered: readonly string[]): string | undefined {
  if (!accept || offered.length < 2) return offered[0];
  const ranges = accept.split(",").map((entry) => {
    const weight = /;\s*q=([\d.]+)/i.exec(entry)?.[1];
    return { range: essence(entry), weight: weight === undefined ? 1 : Number(weight) };
  });
  let best = { mediaType: offered[0], weight: 0, fit: 0 };
  for (const mediaType of offered) {
    // The closest range gives the weight, so `*/*, text/xml;q=0` refuses XML.
    let own = { mediaType, weight: 0, fit: 0 };
    for (const { range, weight } of ranges) {
      // A raw body may be offered as a range too.
      const fit = closeness(range, essence(mediaType)) || closeness(essence(mediaType), range);
      if (fit > own.fit) own = { mediaType, weight, fit };
    }
    if (own.weight > best.weight || (own.weight > 0 && own.weight === best.weight && own.fit > best.fit)) best = own;
  }
  return best.mediaType;
}

/**
 * Picks the media type that best matches the caller's `Accept`, or the first if none matches.
 *
 * @example accepts(ctx, "application/json", "text/csv") === "text/csv" ? { csv } : { report }
 */
export function accepts<const MediaType extends string>(
  ctx: Context,
  ...mediaTypes: readonly [MediaType, ...MediaType[]]
): MediaType {
  return negotiate(ctx.header?.("accept"), mediaTypes) as MediaType;
}
