import type { ContentObject, EncodingPropertyObject, MediaTypeObject, SchemaObject } from "openapi3-ts/oas31";
import { bodiesOf, type Body, type Spelling } from "../../../model/http.js";
import { isDeep } from "../../../model/nesting.js";
import type { Field, Json, NamedTypes, Type } from "../../../model/types.js";
import { alternatives, deref, fieldsOf } from "../../../model/walk.js";
import { exampleFor } from "../../../emit/json-schema/example.js";
import { defined, unlessEmpty } from "../../../emit/json-schema/objects.js";
import { schemaOf, type Form } from "../../../emit/json-schema/schema.js";

function partEncoding(field: Field, types: NamedTypes): EncodingPropertyObject | undefined {
  const options = alternatives(field.type, types);
  const parts = options.flatMap((type) => (type.kind === "array" ? alternatives(type.item, types) : [type]));
  const isObject = ({ kind }: Type): boolean => kind === "object" || kind === "record";
  if (parts.some(isObject)) return { contentType: "application/json" };
  const file = parts.find(({ kind }) => kind === "file");
  return file && { contentType: file.checks?.find((check) => check.kind === "mime")?.types.join(", ") ?? "*/*" };
}

function encodingOf(body: Body, mediaType: string, types: NamedTypes, spelling: Spelling): MediaTypeObject["encoding"] {
  if (body.kind !== "multipart" && mediaType !== "application/x-www-form-urlencoded") return undefined;
  const entries = (fieldsOf(body.type, types) ?? []).flatMap((field) => {
    const deep = { style: "deepObject", explode: true };
    const encoding =
      body.kind === "multipart" || spelling.objectFormat
        ? partEncoding(field, types)
        : isDeep(field.type, types, spelling) && deep;
    return encoding ? [[field.name, encoding] as const] : [];
  });
  return unlessEmpty(Object.fromEntries(entries));
}

export function bodySchema(body: Body, form: Form): SchemaObject {
  if (body.kind !== "bytes") return schemaOf(body.type, form);
  const { contentEncoding, pattern, examples, ...schema } = schemaOf(deref(body.type, form.types), form);
  return { ...schema, format: "binary" };
}

/** Each media type with its body. `fallback` is the default of a single body's field. */
export function contentOf(
  whole: Body,
  form: Form,
  seed: string,
  fallback?: Json,
  spelling: Spelling = {},
): ContentObject {
  const { types } = form;
  const hasFields = bodiesOf(whole).some(({ field }) => field !== whole.field);
  const entries = bodiesOf(whole).flatMap((body) => {
    const path = body.field === undefined ? seed : `${seed}.${body.field}`;
    const represented = body.represents && bodiesOf(whole).find(({ field }) => field === body.represents);
    const own = bodySchema(represented || body, form);
    const schema = fallback === undefined ? own : { ...own, default: fallback };
    const example = body.kind === "encoded" ? exampleFor(body.type, types, path) : undefined;
    const marks = hasFields && { "x-goats-field": body.field, "x-goats-represents": body.represents };
    return body.mediaTypes.map((mediaType) => {
      const encoding = encodingOf(body, mediaType, types, spelling);
      return [mediaType, defined<MediaTypeObject>({ schema, example, encoding, ...marks })] as const;
    });
  });
  return Object.fromEntries(entries);
}
