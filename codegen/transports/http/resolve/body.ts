import type { DesignedError } from "../../../model/api.js";
import type { Body, Parameter } from "../../../model/http.js";
import { isFreeForm, isNested } from "../../../model/nesting.js";
import { withFields } from "../../../model/params.js";
import type { Field, NamedTypes, ObjectType, Type } from "../../../model/types.js";
import { alternatives, deref, isOmittable } from "../../../model/walk.js";
import type { Context } from "../../../resolve/context.js";
import type { At } from "../../../resolve/diagnostics/at.js";
import { compact } from "../../../resolve/plain-data.js";
import { isBroken } from "../../../resolve/types/reading.js";
import type { Side } from "./parameters.js";
import { pairsProblem, scalarProblem, typedParts } from "./text-fit.js";

const multipart = "multipart/form-data";
const form = "application/x-www-form-urlencoded";

/** What decides how a body is encoded. */
export interface Encoding {
  readonly side: Side;
  /** The method's own `contentType`. */
  readonly own: readonly string[] | undefined;
  /** The API's `consumes` or `produces`. */
  readonly inherited: readonly string[];
  readonly parameters: readonly Parameter[];
  readonly isOptional?: boolean | undefined;
  readonly isError?: true;
  readonly objectFormat?: "json" | undefined;
}

/** What a body holds. */
export interface Content {
  readonly type: Type;
  readonly field?: Field;
  /** Given where each media type has a field of its own. */
  readonly mediaTypes?: readonly string[] | undefined;
}

/** The `body` option. */
type BodyOption = string | ReadonlyMap<string, readonly string[]> | undefined;

/** The fields that the `body` option names. */
export function bodyFields(body: BodyOption): string[] {
  return typeof body === "string" ? [body] : [...(body?.keys() ?? [])];
}

export function fieldContent(field: Field, body: BodyOption): Content {
  return { type: field.type, field, mediaTypes: typeof body === "object" ? body.get(field.name) : undefined };
}

export function contentOf(whole: Type, object: ObjectType, fields: readonly Field[]): Content {
  return { type: withFields(whole, object, fields) };
}

function essence(mediaType: string): string {
  return mediaType.replace(/;.*/, "");
}

const isJson = (mediaType: string): boolean => /^(application\/|[^*]+\+)json$/.test(mediaType);

/** The media types that hold JSON without being named for it. Many frameworks offer their JSON as text too. */
function jsonAliases(offered: readonly string[], type: Type, types: NamedTypes): string[] {
  const isAlias = (name: string): boolean =>
    /^text\/(x-)?json$/.test(name) || (/^text\/(plain|html)$/.test(name) && offered.some(isJson));
  return offered.filter(
    (name) => /^(\*\/\*|application\/\*(\+json)?)$/.test(name) || (isAlias(name) && scalarProblem(type, types)),
  );
}

/** What a media type needs of a body, where this body is not that. */
function unmetNeed(
  mediaType: string,
  type: Type,
  { side, own, objectFormat }: Encoding,
  types: NamedTypes,
): string | undefined {
  const target = deref(type, types);
  if (isBroken(target)) return undefined;
  // A server that reads XML reads it under any such name.
  if (
    mediaType === "application/*+xml" &&
    side === "request" &&
    own?.[0] !== mediaType &&
    own?.includes("application/xml")
  )
    return undefined;
  if (mediaType.includes("*")) return "is a range that has no JSON, and suits only a raw body";
  if (mediaType === multipart) {
    if (side === "response") return "only a request can be";
    return target.kind === "object" ? undefined : "holds the fields of an object";
  }
  if (mediaType === form) {
    const isKeyed = target.kind === "object" || target.kind === "record";
    const fits = isKeyed && typedParts(target).every((part) => !pairsProblem(part, types, objectFormat));
    if (fits) return undefined;
    return objectFormat
      ? "holds an object whose fields are scalars, objects, or arrays of one of those, and never null"
      : "holds an object in which nothing is nullable or untyped, and no two members of a union look alike as text";
  }
  const isText = mediaType === "text/plain" || mediaType === "text/html";
  return isText && scalarProblem(type, types) ? "holds one string, number, boolean or date" : undefined;
}

function rawMediaTypes(target: Type, { own, parameters }: Encoding): readonly string[] | undefined {
  const isChosen = parameters.some((each) => each.in === "header" && each.name.toLowerCase() === "content-type");
  if (target.kind === "bytes") {
    if (own) return own.some((name) => /[/+.-](json|msgpack)$/.test(essence(name))) ? undefined : own;
    return isChosen ? ["*/*"] : undefined;
  }
  if (target.kind !== "file" && target.kind !== "byteStream") return undefined;
  return own ?? target.checks?.find((check) => check.kind === "mime")?.types ?? ["*/*"];
}

/** Whether every file in the type is a field of its own, or in a list that is one. */
function isUpload(target: Type, context: Context): boolean {
  const isFile = (type: Type): boolean => deref(type, context.types).kind === "file";
  const isPart = (type: Type): boolean => {
    const part = deref(type, context.types);
    return isFile(part.kind === "array" ? part.item : part) || !context.reader.holdsBinary(part);
  };
  return target.kind === "object" && typedParts(target).every(isPart);
}

type Format = Pick<Body, "kind" | "mediaTypes" | "asJson">;

/** One format, or two where fields travel both as multipart and through codecs. */
function formatsOf(type: Type, encoding: Encoding, context: Context, at: At): Format[] {
  const { side, own, inherited } = encoding;
  const target = deref(type, context.types);
  const raw = rawMediaTypes(target, encoding);
  if (raw) {
    if (target.kind === "file" && raw.includes(multipart)) {
      at.report("unfit-media-type", { mediaType: multipart, needs: "holds the fields of an object" });
    }
    return [{ kind: target.kind as Body["kind"], mediaTypes: raw }];
  }
  if (context.reader.holdsBinary(type)) {
    const other = own?.find((name) => name !== multipart);
    if (side === "response" || !isUpload(target, context)) at.report("misplaced-binary");
    else if (other) at.report("unfit-media-type", { mediaType: other, needs: "cannot hold a file" });
    return [{ kind: "multipart", mediaTypes: [multipart] }];
  }
  // A codec is found by the bare type, and adds its own parameters.
  const offered = [...new Set((own ?? inherited).map(essence))];
  const asJson = own ? jsonAliases(offered, type, context.types) : [];
  const needs = offered.map((name) => {
    if (name === multipart && offered.length > 1 && !own) return "a method must name in its own contentType";
    return asJson.includes(name) ? undefined : unmetNeed(name, type, encoding, context.types);
  });
  const suitable = offered.filter((_, index) => !needs[index]);
  // A nested body is a form only where the method asks for that, or where nothing else suits it.
  const isDeep = (): boolean => isFreeForm(target) || typedParts(target).some((part) => isNested(part, context.types));
  const skipsForm = !own && !encoding.objectFormat && suitable.length > 1 && isDeep();
  const mediaTypes = suitable.filter((name) => !skipsForm || name !== form);
  // Of the API's media types, each method takes those that suit its body.
  if (own || mediaTypes.length === 0) {
    offered.forEach((mediaType, index) => {
      if (needs[index]) at.report("unfit-media-type", { mediaType, needs: needs[index] });
    });
  }
  const parts: Format = { kind: "multipart", mediaTypes: [multipart] };
  const coded = mediaTypes.filter((name) => name !== multipart);
  const encoded: Format = { kind: "encoded", mediaTypes: coded, ...(asJson.length > 0 && { asJson }) };
  if (!mediaTypes.includes(multipart)) return [encoded];
  if (coded.length === 0) return [parts];
  return mediaTypes[0] === multipart ? [parts, encoded] : [encoded, parts];
}

/** The rules for a field for each media type. */
function checkChoice(contents: readonly Content[], { own, isOptional }: Encoding, at: At): void {
  const mediaTypes = contents.flatMap((content) => [...new Set(content.mediaTypes?.map(essence))]);
  if (own && mediaTypes.length > 0) {
    const remedy = "Remove contentType, since body gives each field its media types.";
    at.report("conflicting-options", { first: "contentType", second: "a body for each media type", remedy });
  }
  if (contents.length < 2) {
    const remedy = "Remove it. A single body may be left out where its field is .optional().";
    if (isOptional) at.report("conflicting-options", { first: "optionalBody", second: "a single body", remedy });
    return;
  }
  const repeated = mediaTypes.find((name, index) => mediaTypes.indexOf(name) < index);
  if (repeated) at.report("unfit-media-type", { mediaType: repeated, needs: "another field of the body has too" });
  for (const { field } of contents) {
    if (!field || (field.optional && !field.whenAbsent)) continue;
    const expected = ".optional() with no default, since a body is only one of its fields";
    at.report("wrong-type", { what: `"${field.name}"`, expected });
  }
}

function isRequired({ type, field }: Content, { side }: Encoding, types: NamedTypes): boolean {
  if (field) return !isOmittable(field);
  const [only, other] = alternatives(type, types);
  return !(side === "request" && !other && only?.kind === "object" && only.fields.every(isOmittable));
}

function withRepresented(body: Body, all: readonly Body[], encoding: Encoding, types: NamedTypes, at: At): Body {
  const { side, isError } = encoding;
  const name = body.type.docs?.represents ?? deref(body.type, types).docs?.represents;
  if (name === undefined || body.kind === "encoded" || body.kind === "multipart") return body;
  const isBeside = all.some(({ field, kind }) => field === name && kind === "encoded");
  // An error names another error, which only a method can look up.
  if (isError ?? (isBeside && side === "response")) return { ...body, represents: name };
  const expected =
    side === "response"
      ? `represent another field of the response's body that is not raw bytes, which "${name}" is not`
      : "raw bytes with no `represents`, since a server cannot check a request's bytes against a schema";
  at.report("wrong-type", { what: `"${body.field ?? "body"}"`, expected });
  return body;
}

/** Undefined where there is no content. */
export function resolveBody(
  contents: readonly Content[],
  encoding: Encoding,
  context: Context,
  at: At,
): Body | undefined {
  checkChoice(contents, encoding, at);
  const all = contents.flatMap((content) => {
    const { type, field, mediaTypes = encoding.own } = content;
    const required = contents.length > 1 ? !encoding.isOptional : isRequired(content, encoding, context.types);
    const formats = formatsOf(type, { ...encoding, own: mediaTypes }, context, at);
    return formats.map((format): Body => compact({ type, field: field?.name, required, ...format }));
  });
  const [first, ...others] = all.map((body) => withRepresented(body, all, encoding, context.types, at));
  return first && others.length > 0 ? { ...first, others } : first;
}

/** How an error's own body travels. */
export function errorContent(
  type: Type,
  own: readonly string[],
  context: Context,
  at: At,
): Pick<DesignedError, "contentType" | "content"> {
  const [first = "", other] = own.map(essence);
  if (!other && isJson(first)) return first === "application/json" ? {} : { contentType: first };
  const encoding = { side: "response", own, inherited: [], parameters: [], isError: true } as const;
  const content = resolveBody([{ type }], encoding, context, at);
  const range = content?.kind === "bytes" && own.find((mediaType) => mediaType.includes("*"));
  if (range) at.report("unfit-media-type", { mediaType: range, needs: "is a range, which cannot label an error" });
  return compact({ content });
}
