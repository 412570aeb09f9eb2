import type { WireCodec } from "../wire/codec.js";
import { checkObjects, mostObjects } from "../wire/objects.js";
import { decodeText } from "./charset.js";
import { layoutOf } from "./xml-layout.js";
import { parseXml } from "./xml-parse.js";
import { readElement } from "./xml-read.js";
import { rootElement } from "./xml-write.js";

/** The charset that the document itself gives, by its BOM or its declaration. */
function ownCharset(bytes: Uint8Array): string | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, 100));
  if (start.startsWith("\xff\xfe")) return "utf-16le";
  if (start.startsWith("\xfe\xff")) return "utf-16be";
  return /^<\?xml[^>]*encoding=["'](?!utf-16)([\w-]+)/i.exec(start)?.[1];
}

export const xml: WireCodec = {
  mediaTypes: ["application/xml", "text/xml"],
  suffix: "xml",

  decode(bytes, { shape, contentType, limits }) {
    const depth = limits?.depth ?? Infinity;
    const root = parseXml(decodeText(bytes, contentType, ownCharset(bytes)), depth);
    const value = readElement(root, layoutOf(shape), depth);
    if (limits?.objects && bytes.length > limits.objects)
      checkObjects(value, mostObjects(limits.objects, bytes.length));
    return value;
  },

  encode: (value, { shape, xml: root = { name: "body" } }) =>
    `<?xml version="1.0" encoding="UTF-8"?>\n${rootElement(root, value, layoutOf(shape))}`,
};
