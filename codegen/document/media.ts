// The media types of a document's bodies.
import { child, entries, fields, text, type Node } from "./node.js";

/** `Application/JSON; charset=utf-8` gives `application/json`. Some write a comma there, or `*` for any type. */
export function essence(mediaType: string): string {
  return mediaType
    .replace(/(;|,\s*charset=).*/is, "")
    .trim()
    .toLowerCase()
    .replace(/^\*$/, "*/*");
}

/** Swagger 2 has a response's examples by media type. Where authors put its fields there, converters keep the keys. */
function isStrayExample([key, media]: readonly [string, Node]): boolean {
  const members = Object.keys(fields(media));
  return !key.includes("/") && members.length > 0 && members.every((member) => /^examples?$/.test(member));
}

/** The entries of a body's `content`, by media type. */
export function mediaEntries(holder: Node): [string, Node][] {
  const all = entries(child(holder, "content"));
  return all.every(isStrayExample) ? all : all.filter((entry) => !isStrayExample(entry));
}

/** The component that a media type's schema refers to, which names the root of an XML body that has no other name. */
export function componentOf(media: Node): string | undefined {
  return /^#\/components\/schemas\/([A-Z_a-z][-.\w]*)$/.exec(text(child(media, "schema"), "$ref") ?? "")?.[1];
}

/** Whether a media type's bytes have no fields that a schema could describe. */
export function isFileType(mediaType: string): boolean {
  return /^(image|audio|video|font)\/|^application\/(octet-stream|pdf|g?zip)$/.test(mediaType);
}

/** The media types that an entry of `encoding` allows its part; none where it allows any. */
export function partTypes(encoding: Node): string[] {
  const all = (text(encoding, "contentType") ?? "*/*").split(",").map(essence);
  return all.includes("*/*") || all.includes("application/octet-stream") ? [] : all;
}
