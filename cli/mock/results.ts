import { isConverted } from "../../codegen/emit/encoders/conversions.js";
import type { Method } from "../../codegen/model/api.js";
import { bodiesOf, withBodies, type Body, type Success } from "../../codegen/model/http.js";
import type { NamedTypes, Scalar, Type } from "../../codegen/model/types.js";
import { allowsNull, deref, fieldsOf } from "../../codegen/model/walk.js";
import { isRecord, own, type Values } from "../../runtime/wire/values.js";
import type { ExampleData } from "./example-data.js";

/** The part of a type whose field has the one value that chooses a status. */
function narrowed(whole: Type, name: string, value: Scalar, types: NamedTypes): Type {
  const type = deref(whole, types);
  const examples = (whole.docs?.examples ?? type.docs?.examples)?.filter(
    (example) => isRecord(example) && example[name] === value,
  );
  const docs = examples ? { examples } : {};
  if (type.kind === "union" && type.tag) {
    const member = type.members[type.tag.values.findIndex((values) => values.includes(value))];
    return {
      kind: "union",
      members: member ? [narrowed(member, name, value, types)] : [],
      checks: type.checks ?? [],
      docs,
    };
  }
  if (type.kind !== "object") return whole;
  const chosen = { name, optional: false, type: { kind: "enum", values: [value] } } as const;
  return { ...type, docs, fields: type.fields.map((field) => (field.name === name ? chosen : field)) };
}

/** Headers that describe the body must match it. */
function describeBody(result: Values, { parameters, body }: Success, types: NamedTypes): void {
  const content = body?.field === undefined ? undefined : result[body.field];
  const size = content instanceof Blob ? content.size : content instanceof Uint8Array ? content.length : undefined;
  const mediaType = body?.mediaTypes.find((candidate) => !candidate.includes("*"));
  for (const { name, field } of parameters.filter((parameter) => parameter.in === "header")) {
    const { kind, checks = [], docs } = deref(field.type, types);
    const isFree = kind === "string" && checks.length === 0 && !docs?.examples && field.default === undefined;
    if (/^content-type$/i.test(name) && isFree && mediaType) result[field.name] = mediaType;
    if (/^content-encoding$/i.test(name) && isFree) result[field.name] = "identity";
    if (/^content-length$/i.test(name) && size !== undefined) {
      result[field.name] = kind === "bigint" ? BigInt(size) : kind === "string" ? String(size) : size;
    }
  }
}

/** Bytes that are designed only as a range, such as `image/*`, get the subtype that RFC 4735 keeps for examples. */
function withinRange(content: unknown, { mediaTypes }: Body): unknown {
  const [first = ""] = mediaTypes;
  if (!(content instanceof Blob) || content instanceof File || !mediaTypes.every((each) => /^\w+\/\*$/.test(each)))
    return content;
  return content.slice(0, content.size, first.replace("*", "example"));
}

/** A list has two pages: whoever sends the first one's cursor gets the last. With links it has one. */
function endPages(
  result: Values,
  payload: unknown,
  { paginate, payload: payloadType }: Method,
  type: Type,
  types: NamedTypes,
): void {
  const next = fieldsOf(type, types)?.find(({ name }) => name === (paginate?.link ?? paginate?.next));
  if (!paginate || !next) return;
  if (paginate.cursor !== undefined) {
    if (!isRecord(payload)) return;
    const cursor = fieldsOf(payloadType, types)?.find(({ name }) => name === paginate.cursor);
    const given = own(payload, paginate.cursor);
    // A transformed cursor cannot be compared with the one that was sent.
    if (cursor && isConverted(cursor.type, types) ? given === undefined : given !== result[next.name]) return;
  }
  const { kind, checks = [] } = deref(next.type, types);
  if (next.optional) result[next.name] = undefined;
  else if (allowsNull(next.type, types)) result[next.name] = null;
  else if (kind === "array") result[next.name] = [];
  else if (kind === "string" && checks.length === 0) result[next.name] = "";
}

/** The ways in which a method succeeds. One without a route has one for each view. */
export function successesOf({ http, views }: Method): readonly Success[] {
  const plain = { status: 200, parameters: [] };
  return http?.successes ?? views?.map(({ name }) => ({ ...plain, view: name })) ?? [plain];
}

/** What a service returns so that the method succeeds in this way. */
export function resultFor(
  method: Method,
  success: Success,
  payload: unknown,
  data: ExampleData,
  path: string,
): unknown {
  const { view, when } = success;
  const statusBy = method.http?.statusBy;
  const whole = method.result ?? method.views?.find(({ name }) => name === view)?.type;
  if (!whole) return undefined;
  const type = statusBy === undefined || when === undefined ? whole : narrowed(whole, statusBy, when, data.types);
  // With every body there, the server picks one by `Accept`.
  let value = data.value(
    withBodies(type, success.body, bodiesOf(success.body), data.types),
    `${path}.result`,
    JSON.stringify([view, when]),
  );
  for (const body of bodiesOf(success.body)) {
    if (body.field === undefined) value = withinRange(value, body);
    else if (isRecord(value) && body.field in value) value[body.field] = withinRange(value[body.field], body);
  }
  if (isRecord(value)) {
    describeBody(value, success, data.types);
    endPages(value, payload, method, type, data.types);
  }
  const result = data.decoded(value, whole);
  return view === undefined ? result : { view, value: result };
}
