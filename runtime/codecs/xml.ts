import type { WireCodec } from "../wire/codec.js";
import { mostObjects } from "../wire/objects.js";
import { decodeText } from "./charset.js";
import { layoutOf } from "./xml-layout.js";
import { parseXml } from "./xml-parse.js";
import { readRoot } from "./xml-read.js";
import { rootElement } from "./xml-write.js";

/** A BOM wins over the header's charset, and that over the declaration (RFC 7303). */
function textOf(bytes: Uint8Array, contentType: string | undefined): string {
  const start = String.fromCharCode(...bytes.subarray(0, 100));
  if (start.startsWith("\xff\xfe")) return decodeText(bytes, "", "utf-16le");
  if (start.startsWith("\xfe\xff")) return decodeText(bytes, "", "utf-16be");
  if (start.startsWith("\xef\xbb\xbf")) return decodeText(bytes);
  return decodeText(bytes, contentType, /^<\?xml[^>]*encoding\s*=\s*["'](?!utf-16)([\w-]+)/i.exec(start)?.[1]);
}

export const xml: WireCodec = {
  mediaTypes: ["application/xml", "text/xml"],
  suffix: "xml",

  decode(bytes, { shape, contentType, limits }) {
    const depth = limits?.depth ?? Infinity;
    const most = mostObjects(limits?.objects ?? Infinity, bytes.length);
    const root = parseXml(textOf(bytes, contentType), depth);
    return readRoot(root, layoutOf(shape), { depth, mostObjects: most, isClient: !limits });
  },

  encode: (value, { shape, xml: root = { name: "body" } }) =>
    `<?xml version="1.0" encoding="UTF-8"?>\n${rootElement(root, value, layoutOf(shape))}`,
};
