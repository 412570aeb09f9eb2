import { componentOf, essence, mediaEntries } from "../document/media.js";
import { fields, type Node } from "../document/node.js";
import { byKey, mapBoth, type Both } from "./change.js";
import { compareDefaults, comparePresence } from "./presence.js";
import type { Schema } from "./schema/schemas.js";
import { compareXml } from "./schema/xml.js";
import { compareTypes, reporter, within, type Scope } from "./scope.js";

export interface Media {
  /** `undefined` where the document gives none. */
  readonly schema: Schema | undefined;
  readonly node: Node;
}

/** A request body or a response, by media type. */
export interface Content {
  readonly media: ReadonlyMap<string, Media>;
  readonly required: boolean;
  readonly place: string;
}

export function contentOf(scope: Scope, holder: Node, side: "old" | "new", required: boolean): Content {
  const media = mediaEntries(holder).map(([type, node]): [string, Media] => [
    // Goa documents its standard error under a name of its own, and sends it as JSON.
    essence(type) === "application/vnd.goa.error" ? "application/json" : essence(type),
    { schema: fields(node).schema === undefined ? undefined : scope.schemas[side].at(node, "schema"), node },
  ]);
  // Of `application/json` and `application/json; charset=utf-8`, the one with a schema counts.
  const typed = media.filter(([, { schema }]) => schema);
  return { media: new Map([...media, ...typed]), required, place: holder.place };
}

export function compareContent(outer: Scope, contents: Both<Content>): void {
  const scope = within(outer, "body");
  const report = reporter(scope);
  const present = mapBoth(contents, (content) => (content.media.size > 0 ? content : undefined));
  comparePresence("body", present, contents, scope.direction, report);
  if (!present.old || !present.new) return;

  for (const [type, before, after] of byKey(mapBoth(contents, ({ media }) => media))) {
    const media = { old: before ?? covering(contents.old, type), new: after ?? covering(contents.new, type) };
    const at = { old: media.old?.node ?? contents.old, new: media.new?.node ?? contents.new };
    if (!media.new) {
      // A client that accepted a media range still accepts the types that remain in it.
      const isNarrowed =
        scope.direction === "response" &&
        [...contents.new.media.keys()].some((other) => rangesOf(other).includes(type));
      report(isNarrowed ? "safe" : "breaking", "media-type-removed", `can no longer be ${type}`, at);
    } else if (!media.old) {
      report("safe", "media-type-added", `can now be ${type}`, at);
    } else {
      compareMedia(scope, contents, type, { old: media.old, new: media.new });
    }
  }
}

export const isXml = (type: string): boolean => /[/+]xml$/.test(type);

function rangesOf(type: string): string[] {
  return [type.replace(/\/.*/s, "/*"), "*/*"];
}

function covering({ media }: Content, type: string): Media | undefined {
  return rangesOf(type)
    .map((range) => media.get(range))
    .find((found) => found);
}

function compareMedia(scope: Scope, contents: Both<Content>, type: string, media: Both<Media>): void {
  const schemas = mapBoth(media, ({ schema, node }, side) => schema ?? scope.schemas[side].all([], node));
  const isStructured = /json|xml|yaml|msgpack|form|multipart/.test(type);
  const spelling = mapBoth(schemas, rawSpelling);
  // No schema, a string and a binary string are three ways to say that a body is raw bytes.
  const isUntyped = !type.includes("json") && (!media.old.schema || !media.new.schema);
  const isBytes = !isStructured || isUntyped || spelling.old === "binary" || spelling.new === "binary";
  if (isBytes && spelling.old && spelling.new && spelling.old !== spelling.new) return;
  // Bytes that represent another body have its schema, and are raw bytes all the same.
  const isRaw = mapBoth(media, ({ node }, side) => "x-goats-represents" in fields(node) || spelling[side] === "binary");
  if (isRaw.old && isRaw.new && spelling.old !== spelling.new) return;
  compareDefaults(contents, schemas, scope.direction, reporter(scope));
  compareTypes(scope, schemas, type === "application/x-www-form-urlencoded", isXml(type));
  if (!isXml(type)) return;
  const roots = mapBoth(media, ({ node }, side) => {
    const isGenerated = "x-goats-api" in fields(scope.documents[side].root);
    return (isGenerated ? undefined : componentOf(node)) ?? "body";
  });
  compareXml(schemas, roots, true, scope.schemas, reporter(scope));
}

function rawSpelling({ variants: [only, other] }: Schema): string | undefined {
  if (!only || other || (only.type !== "any" && only.type !== "string")) return undefined;
  return only.parts.some((part) => fields(part).format === "binary") ? "binary" : only.type;
}
