import type { Body, Parameter } from "../../../model/http.js";
import { isNested } from "../../../model/nesting.js";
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
}

/** What a body holds. */
export interface Content {
  readonly type: Type;
  readonly field?: Field;
}

export function contentOf(whole: Type, object: ObjectType, fields: readonly Field[]): Content {
  return { type: withFields(whole, object, fields) };
}

function essence(mediaType: string): string {
  return mediaType.replace(/;.*/, "");
}

/** What a media type needs of a body, where this body is not that. */
function unmetNeed(mediaType: string, type: Type, side: Side, types: NamedTypes): string | undefined {
  const target = deref(type, types);
  if (isBroken(target)) return undefined;
  if (mediaType.includes("*")) return "is a range, and suits only a raw body";
  if (mediaType === multipart) {
    if (side === "response") return "only a request can be";
    return target.kind === "object" ? undefined : "holds the fields of an object";
  }
  if (mediaType === form) {
    const isKeyed = target.kind === "object" || target.kind === "record";
    const fits = isKeyed && typedParts(target).every((part) => !pairsProblem(part, types));
    return fits
      ? undefined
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

function encode(type: Type, encoding: Encoding, context: Context, at: At): Pick<Body, "kind" | "mediaTypes"> {
  const { side, own, inherited } = encoding;
  const target = deref(type, context.types);
  const raw = rawMediaTypes(target, encoding);
  if (raw) {
    if (target.kind === "file" && raw.includes(multipart)) {
      at.report("unfit-media-type", { mediaType: multipart, needs: "holds the fields of an object" });
    }
    return { kind: target.kind as Body["kind"], mediaTypes: raw };
  }
  if (context.reader.holdsBinary(type)) {
    const other = own?.find((name) => name !== multipart);
    if (side === "response" || !isUpload(target, context)) at.report("misplaced-binary");
    else if (other) at.report("unfit-media-type", { mediaType: other, needs: "cannot hold a file" });
    return { kind: "multipart", mediaTypes: [multipart] };
  }
  // A codec is found by the bare type, and adds its own parameters.
  const offered = [...new Set((own ?? inherited).map(essence))];
  const needs = offered.map((name) =>
    name === multipart && offered.length > 1
      ? "must be a body's only media type"
      : unmetNeed(name, type, side, context.types),
  );
  const suitable = offered.filter((_, index) => !needs[index]);
  // A nested body is a form only where the method asks for that, or where nothing else suits it.
  const skipsForm = !own && suitable.length > 1 && typedParts(target).some((part) => isNested(part, context.types));
  const mediaTypes = suitable.filter((name) => !skipsForm || name !== form);
  // Of the API's media types, each method takes those that suit its body.
  if (own || mediaTypes.length === 0) {
    offered.forEach((mediaType, index) => {
      if (needs[index]) at.report("unfit-media-type", { mediaType, needs: needs[index] });
    });
  }
  return { kind: mediaTypes[0] === multipart ? "multipart" : "encoded", mediaTypes };
}

export function resolveBody({ type, field }: Content, encoding: Encoding, context: Context, at: At): Body {
  const [only, other] = alternatives(type, context.types);
  const takesEmpty = encoding.side === "request" && !other && only?.kind === "object" && only.fields.every(isOmittable);
  const required = field ? !isOmittable(field) : !takesEmpty;
  return compact({ ...encode(type, encoding, context, at), type, field: field?.name, required });
}
