import { child, entries, fields, items, text, type Node } from "../../document/node.js";
import type { Operation } from "../../document/operations.js";
import { Namespace } from "../names.js";
import { call, ifAny, type Code } from "../print/output.js";
import { schemaCode } from "../print/zod.js";
import { patternChecks } from "../schema/checks.js";
import { readSchema } from "../schema/read-schema.js";
import {
  field,
  objectOf,
  representing,
  resolved,
  unknown,
  type Field,
  type Scalar,
  type Type,
} from "../schema/type.js";
import type { Reading } from "../source.js";
import {
  bodyOption,
  contentTypeOption,
  isMediaType,
  mediaOf,
  readContents,
  wantedNames,
  type Content,
} from "./content.js";
import { placement, readParameter, type Parameter } from "./parameters.js";
import { readHeaders, statusName, tellingDescription, type Response } from "./responses.js";

export interface Result {
  /** Options of the method. */
  readonly schemas: Readonly<Record<string, Code | undefined>>;
  readonly http: Readonly<Record<string, unknown>>;
  /** What the document says of the responses, for the method's description. */
  readonly remarks: readonly string[];
}

interface Success extends Response {
  readonly contents: readonly Content[];
  readonly headers: readonly Parameter[];
  /** Those of its headers and cookies. */
  readonly fields: readonly Field[];
}

export function readResult(operation: Operation, responses: readonly Response[], reading: Reading): Result {
  const { isOwn } = reading.source;
  const stream = child(operation.node, "x-goats-stream");
  if (stream.value !== undefined) return readStream(stream, reading);
  if (responses[0]?.status === 101) return readWebSocket(responses[0], reading);
  const remarks = responses.flatMap((response) => {
    const description = isOwn ? undefined : tellingDescription(response);
    return description ? [`Status ${response.range ?? response.status}: ${description}`] : [];
  });
  const events = responses.length === 1 ? responses[0] && readEvents(responses[0], reading) : undefined;
  if (events) return { schemas: { streamingResult: schemaCode(events) }, http: {}, remarks };
  const lines = responses.length === 1 ? responses[0] && readLines(responses[0], reading) : undefined;
  if (lines) return { ...lines, remarks };

  const names = new Namespace();
  const known = new Map<string, Parameter>();
  const successes = responses.map((response) =>
    readSuccess(response, operation.method === "HEAD", reading, names, known),
  );
  const [first] = successes;
  if (!first) {
    const written = child(operation.node, "responses");
    reading.notes.add(
      "contract",
      written.value === undefined ? operation.node : written,
      "The document gives no way to succeed, so the method answers 204.",
    );
    return { schemas: {}, http: {}, remarks };
  }
  const by = text(operation.node, "x-goats-status-by") ?? (successes.length > 1 ? names.take(["outcome"]) : undefined);
  const bodies = successes.filter(({ contents }) => contents.length > 0);
  const choice = fieldsByMediaType(bodies, names, reading);
  const needsField = !isOwn && bodies.length > 0 && (by !== undefined || first.fields.length > 0);
  const body = choice
    ? undefined
    : needsField
      ? names.take(["body"])
      : bodies[0] && text(bodies[0].node, "x-goats-field");
  const typeOf = ({ contents }: Success, others: readonly Field[]): Type =>
    choice ? objectOf([...others, ...choiceFields(contents, choice)]) : shapeOf(contents[0]?.type, others, body);
  const response = ifAny({
    headers: placement([...known.values()]),
    cookies: ifAny(Object.fromEntries(successes.flatMap(({ node }) => cookiesOf(node).map(cookieOption)))),
    body: choice ? bodyOption([...choice].map(([content, name]) => [name, content])) : body,
    contentType: choice ? undefined : contentTypeOption(sharedMediaTypes(bodies, reading)),
  });

  if (by === undefined) {
    const hasBody = bodies.length > 0;
    const isEmpty = !hasBody && first.fields.length === 0;
    const plain = isEmpty ? undefined : schemaCode(typeOf(first, first.fields));
    const result = (choice ? undefined : readViews(first, body, reading)) ?? plain;
    const isImplied = hasBody ? first.status === 200 : !result && first.status === 204;
    return {
      schemas: { result },
      http: { status: first.range ?? (isImplied ? undefined : first.status), response },
      remarks,
    };
  }
  const cases = successes.flatMap((success) => casesOf(success).map((when) => [String(when), success.status] as const));
  const members = successes.map((success) => {
    const tag = field(by, { kind: "enum", values: casesOf(success) }, true);
    return typeOf(success, [tag, ...success.fields]);
  });
  const result = schemaCode(members.length === 1 && members[0] ? members[0] : { kind: "union", members, tag: by });
  return { schemas: { result }, http: { status: { by, cases: Object.fromEntries(cases) }, response }, remarks };
}

function choiceFields(contents: readonly Content[], names: ReadonlyMap<Content, string>): Field[] {
  return contents.map((content) => {
    const represented = contents.find(({ mediaTypes }) => mediaTypes.includes(content.represents ?? ""));
    const type = representing(content.type, represented && names.get(represented));
    return { ...field(names.get(content) ?? "", type, contents.length === 1), isBody: true };
  });
}

function casesOf({ node, status }: Response): Scalar[] {
  const when = fields(node)["x-goats-when"];
  return when === undefined ? [statusName(status)] : ([when].flat() as Scalar[]);
}

function readSuccess(
  response: Response,
  isHead: boolean,
  reading: Reading,
  names: Namespace,
  known: Map<string, Parameter>,
): Success {
  const { node, status } = response;
  const hasNoBody = isHead || status === 204 || status === 205 || status === 304;
  const headers = readHeaders(node, reading, names, known);
  const mediaTypes = mediaOf(node).map(({ mediaType }) => mediaType);
  if (isHead && mediaTypes.length > 0 && mediaTypes.every((each) => isMediaType.test(each)))
    headers.push(contentTypeHeader(node, mediaTypes, reading, names, known));
  else if (hasNoBody && mediaTypes.length > 0)
    reading.notes.add("contract", child(node, "content"), "HTTP gives this response no body, so this is left out.");
  const cookies = cookiesOf(node).map((cookie) => {
    const [as] = cookieOption(cookie);
    const { schema, required } = fields(cookie);
    return readParameter({ value: { schema, required }, place: cookie.place }, "cookie", as, as, reading);
  });
  const contents = hasNoBody ? [] : readContents(node, reading);
  return { ...response, contents, headers, fields: [...headers, ...cookies].map((parameter) => parameter.field) };
}

/** The content of an answer to HEAD is what a GET would get, and only its media type is sent. */
function contentTypeHeader(
  response: Node,
  mediaTypes: readonly string[],
  { notes }: Reading,
  names: Namespace,
  known: Map<string, Parameter>,
): Parameter {
  const choices = [...new Set(mediaTypes)].map((each) => each.replace(/[.+]/g, "\\$&").replaceAll("*", "[\\w.+-]+"));
  const value = { pattern: `^(${choices.join("|")}) *(;.*)?$`, flags: "i" };
  const examples = [mediaTypes[0]?.replace("*/*", "application/octet-stream").replace("*", "example")];
  const type: Type = { kind: "string", checks: patternChecks({ ...response, value }, notes), docs: { examples } };
  const as = known.get("content-type")?.field.name ?? names.take(["contentType"]);
  const header = { in: "header", name: "Content-Type", field: field(as, type, false) } as const;
  known.set("content-type", header);
  return header;
}

/** A result with this body and these other fields. */
function shapeOf(type: Type | undefined, others: readonly Field[], body: string | undefined): Type {
  if (!type) return objectOf(others);
  if (body !== undefined) return objectOf([...others, field(body, type, true)]);
  const object = resolved(type);
  if (others.length === 0 || object.kind !== "object") return type;
  const { fields: own, rest } = object;
  const kept = own.filter(({ name }) => !others.some((other) => other.name === name));
  return { kind: "object", fields: [...others, ...kept], rest, ...(type.kind === "ref" && { base: type.named }) };
}

/** The field of each body, where the media types do not all share one. Bodies with the same media types share a field. */
function fieldsByMediaType(
  bodies: readonly Success[],
  names: Namespace,
  reading: Reading,
): Map<Content, string> | undefined {
  const { isOwn } = reading.source;
  const all = bodies.flatMap(({ contents, node }) =>
    contents.map((content) => ({
      content,
      designed: isOwn && contents.length === 1 ? text(node, "x-goats-field") : content.name,
    })),
  );
  const keyOf = ({ content, designed }: (typeof all)[number]): string | undefined =>
    isOwn ? designed : content.mediaTypes.join();
  const keys = new Set(all.map(keyOf));
  if (keys.size < 2 || keys.has(undefined)) return undefined;
  if (bodies.some(({ node }) => "x-goats-views" in fields(node))) {
    reading.notes.add(
      "contract",
      bodies[0]?.node ?? reading.source.document.root,
      "Of views with a body for each media type, only the first is kept.",
    );
  }
  const taken = new Map<string | undefined, string>();
  return new Map(
    all.map((each) => {
      const name =
        taken.get(keyOf(each)) ?? names.take(wantedNames({ ...each.content, name: each.designed ?? "" }, reading));
      taken.set(keyOf(each), name);
      return [each.content, name];
    }),
  );
}

function sharedMediaTypes(bodies: readonly Success[], { notes }: Reading): readonly string[] {
  const mediaTypes = bodies[0]?.contents[0]?.mediaTypes ?? [];
  for (const { contents, node } of bodies) {
    if (contents[0]?.mediaTypes.join() !== mediaTypes.join())
      notes.add(
        "contract",
        child(node, "content"),
        "A method's results share their media types, so this has the first one's.",
      );
  }
  return mediaTypes;
}

function cookiesOf(response: Node): Node[] {
  return items(child(response, "x-goats-cookies"));
}

function cookieOption(cookie: Node): [string, unknown] {
  const name = text(cookie, "name") ?? "";
  const attributes = ifAny(fields(child(cookie, "attributes")));
  return [text(cookie, "field") ?? name, attributes ? { name, ...attributes } : name];
}

function readViews({ node, fields: others }: Success, body: string | undefined, reading: Reading): Code | undefined {
  const views = entries(child(node, "x-goats-views")).map(
    ([name, schema]) => [name, schemaCode(shapeOf(readSchema(schema, reading), others, body))] as const,
  );
  return views.length === 0 ? undefined : call("views", Object.fromEntries(views));
}

/** A 101's schema is that of the server's messages. With none, only the caller sends. */
function readWebSocket({ node }: Response, reading: Reading): Result {
  const message = "This is a WebSocket, and no document says what its caller sends. Check its streamingPayload.";
  reading.notes.add("contract", node, message);
  const [media] = mediaOf(node);
  if (!media) return { schemas: { streamingPayload: schemaCode(unknown) }, http: {}, remarks: [] };
  const streamingResult = schemaCode(readSchema(child(media.node, "schema"), reading));
  return { schemas: { streamingResult }, http: { stream: "websocket" }, remarks: [] };
}

function readStream(stream: Node, reading: Reading): Result {
  const { kind, mediaType, payload, id, event, lastEventId } = fields(stream);
  const messages = (key: string, direction: Reading["direction"]): Code | undefined =>
    fields(stream)[key] === undefined
      ? undefined
      : schemaCode(readSchema(child(stream, key), { ...reading, direction }));
  const views = entries(child(stream, "views")).map(
    ([name, schema]) => [name, schemaCode(readSchema(schema, { ...reading, direction: "response" }))] as const,
  );
  return {
    schemas: {
      streamingPayload: messages("payload", "request"),
      streamingResult: views.length > 0 ? call("views", Object.fromEntries(views)) : messages("result", "response"),
      result: messages("answer", "response"),
    },
    http:
      kind === "jsonl"
        ? linesOptions(mediaType)
        : { stream: kind === "websocket" && !payload ? kind : undefined, sse: ifAny({ id, event, lastEventId }) },
    remarks: [],
  };
}

/** The messages of a response that is only an event stream. */
function readEvents({ node, status }: Response, reading: Reading): Type | undefined {
  const [media, other] = mediaOf(node);
  if (media?.mediaType !== "text/event-stream" || other || status !== 200) return undefined;
  const message = "Each event's data is JSON of this schema, and the response has no headers of its own.";
  reading.notes.add("contract", node, message);
  return readSchema(child(media.node, "schema"), reading);
}

function linesOptions(contentType: unknown): Result["http"] {
  return { stream: "jsonl", response: contentType === "application/jsonl" ? undefined : { contentType } };
}

/** A response that is only JSON Lines. Before `itemSchema`, authors wrote the schema of a line, or an array of them. */
function readLines({ node, status }: Response, reading: Reading): Omit<Result, "remarks"> | undefined {
  const [media, other] = mediaOf(node);
  if (!media || other || status !== 200 || entries(child(node, "headers")).length > 0) return undefined;
  if (!/^application\/(x-)?(jsonl|jsonlines|ndjson)$/.test(media.mediaType)) return undefined;
  const whole = reading.source.document.follow(child(media.node, "schema"));
  const { type } = fields(whole);
  const item = child(media.node, "itemSchema");
  if (item.value === undefined && (whole.value === undefined || type === "string")) return undefined;
  const line = item.value !== undefined ? item : type === "array" ? child(whole, "items") : child(media.node, "schema");
  return { schemas: { streamingResult: schemaCode(readSchema(line, reading)) }, http: linesOptions(media.mediaType) };
}
