import { essence } from "../../wire/codec.js";

/** How closely a range such as `text/*` names a media type: 0 for not at all. */
export function closeness(range: string, mediaType: string): number {
  if (range === mediaType) return 3;
  if (range === "*/*") return 1;
  return range.endsWith("/*") && mediaType.startsWith(range.slice(0, -1)) ? 2 : 0;
}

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
      const fit = closeness(range, essence(mediaType));
      if (fit > own.fit) own = { mediaType, weight, fit };
    }
    if (own.weight > best.weight || (own.weight > 0 && own.weight === best.weight && own.fit > best.fit)) best = own;
  }
  return best.mediaType;
}
