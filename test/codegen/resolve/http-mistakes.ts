import * as z from "zod";
import { apiKey, bytes, byteStream, error, views } from "../../../dsl/index.js";
import { withMethod, type Mistake } from "./designs.js";

const id = z.string();
const route = (http: unknown, payload?: unknown) => withMethod({ http, payload });
const inQuery = (f: unknown) => route("GET /", { f });
const post = (http: object, payload: unknown) => route({ route: "POST /", ...http }, payload);
const answer = (http: object, result: unknown) => withMethod({ result, http: { route: "GET /", ...http } });
const chosen = (cases: object, rest = {}) =>
  answer({ status: { by: "is", cases } }, { is: z.enum(["a", "b"]), ...rest });
const jsonOrCsv = { a: "application/json", b: "text/csv" };
const csvOf = (represents: unknown) => byteStream().meta({ represents }).optional();
const failing = (body: z.ZodType, contentType: string) =>
  withMethod({
    http: "GET /",
    errors: [error("a", { status: 404, body: id }), error("b", { status: 410, body, contentType })],
  });
const Settings = z.object({ color: z.string().default("red") });

export const httpMistakes: Mistake[] = [
  ["invalid-route", route("/a"), "is not a verb"],
  ["invalid-route", route("get /a"), "is not a verb"],
  ["invalid-route", route("GET a"), "does not start with /"],
  ["invalid-route", route("GET /:id"), "{name} here"],
  ["invalid-route", route("GET /a?b=1"), "the option query"],
  ["invalid-route", route("GET /{a"), "{ or }"],
  ["invalid-route", route("GET /a/../b"), ".. segment"],
  ["invalid-route", route("GET /{a}{b}"), "no text between"],
  ["invalid-route", route("GET /{*a}/b"), "last segment"],
  ["invalid-route", route("GET /{a}/{a}"), "twice"],
  ["invalid-route", withMethod({}, { http: { path: "bottles" } }), "does not start with /"],
  ["invalid-route", withMethod({}, { http: { redirects: { "/old/{id}": "/new/{key}" } } }), "uses {key}"],
  [
    "route-clash",
    route({ route: ["GET /{a}", "GET /{b}"] }, { a: id, b: id }),
    "GET /{b} matches the same requests as GET /{a}",
  ],
  ["route-clash", withMethod({ http: "GET /a" }, { http: { files: { "/a": "./a" } } }), "GET /a"],
  ["unknown-field", route("GET /{ID}", { id }), 'Did you mean "id"?'],
  ["unknown-field", route("GET /{id}"), "Make the payload an object"],
  ["unknown-field", post({ body: "botle" }, { bottle: id }), 'Did you mean "bottle"?'],
  ["unknown-field", answer({ response: { headers: ["etag"] } }, { id }), "not a field of the result"],
  [
    "unknown-field",
    withMethod({ streamingResult: { id }, http: { route: "GET /", sse: { id: "seq" } } }),
    "streaming result",
  ],
  ["optional-path-parameter", route("GET /{id}", { id: id.optional() }), "add a route without {id}"],
  ["placed-twice", route({ route: "GET /{id}", query: ["id"] }, { id }), "in the path and in the query"],
  ["placed-twice", answer({ response: { headers: ["id"], body: "id" } }, { id }), "in the header and in the body"],
  ["unplaced-field", post({ body: "a" }, { a: id, b: id }), 'no place for "b"'],
  ["unplaced-field", post({}, { data: byteStream(), name: id }), "query, headers or cookies"],
  ["unplaced-field", answer({}, { file: z.file(), size: z.int() }), "response.headers"],
  ["name-clash", post({ headers: { a: "X-A", b: "x-a" } }, { a: id, b: id }), 'the field "a"'],
  ["invalid-wire-name", post({ headers: { id: "X Id" } }, { id }), "does not allow"],
  ["invalid-wire-name", answer({ response: { headers: { id: "Set-Cookie" } } }, { id }), "the option cookies"],
  ["missing-option", answer({ response: { cookies: { id: { sameSite: "none" } } } }, { id }), "Add secure: true"],
  [
    "invalid-wire-name",
    withMethod({ payload: { id }, security: [apiKey("key", { query: "id" })], http: "GET /" }),
    'the scheme "key"',
  ],
  ["conflicting-options", answer({ response: { contentType: "text/plain" } }, undefined), "give the method a result"],
  ["nullable-parameter", inQuery(id.nullable()), "Use .optional()"],
  ["nullable-parameter", inQuery(z.array(z.union([id, z.null()]))), "can be null"],
  ["complex-parameter", inQuery(z.array(z.object({ id: z.unknown() }))), "arrays and objects of those"],
  ["wrong-type", route({ route: "GET /", query: { id: { separator: "," } } }, { id }), "remove its separator"],
  [
    "invalid-option",
    route({ route: "GET /", query: { ids: { separator: ";" } } }, { ids: z.array(id) }),
    '"," or " " or "|"',
  ],
  [
    "union-payload-field",
    route("POST /{id}", z.union([z.object({ id, a: id }), z.object({ id, b: id })])),
    'body: "value"',
  ],
  [
    "complex-parameter",
    route({ route: "GET /", query: { ids: { separator: "," } } }, { ids: z.array(z.object({ id })) }),
    "with a separator",
  ],
  [
    "conflicting-options",
    route({ route: "GET /", arrayFormat: "indices", objectFormat: "json" }, { id }),
    "Remove one",
  ],
  [
    "complex-parameter",
    route({ route: "GET /", objectFormat: "json" }, { f: z.union([id, z.object({ id })]) }),
    "never a mix",
  ],
  ["complex-parameter", route({ route: "GET /", objectFormat: "json" }, { f: z.object({ file: z.file() }) }), "body"],
  ["nullable-parameter", inQuery({ inner: { id: id.nullable() } }), "can be null"],
  ["ambiguous-parameter", inQuery(z.union([id, z.array(id)])), '"1" and ["1"]'],
  ["ambiguous-parameter", inQuery(z.union([z.object({ id }), z.array(id)])), "look alike"],
  [
    "ambiguous-parameter",
    inQuery(z.union([z.object({ a: z.array(id) }), z.record(id, z.array(z.int()))])),
    "look alike",
  ],
  ["complex-parameter", route("GET /{f}", { f: { id } }), "does not fit in a path"],
  ["ambiguous-parameter", inQuery(z.union([id, z.number()])), "the same text"],
  ["ambiguous-parameter", inQuery(z.union([z.boolean(), z.int()])), "look alike"],
  ["ambiguous-parameter", inQuery(z.literal([1, "1"])), "look alike"],
  ["body-not-allowed", route("GET /", z.array(id)), 'query: ["name"]'],
  ["body-not-allowed", route({ route: "GET /", body: "id" }, { id }), "Use POST"],
  ["bodiless-response", chosen({ a: 200, b: 304 }, { id }), 'The status 304 has no body, so "id"'],
  ["bodiless-response", answer({ status: 204 }, id), "the result cannot be sent"],
  ["bodiless-response", answer({ route: "HEAD /" }, { id }), "HEAD"],
  ["invalid-status-cases", chosen({ a: 200 }), 'lack "b"'],
  ["invalid-status-cases", chosen({ a: 200, b: 201, c: 202 }), 'name "c"'],
  ["invalid-status-cases", chosen({ a: 200, b: 200 }), "share a status"],
  ["wrong-type", answer({ status: { by: "id", cases: { a: 200 } } }, { id }), "an enum"],
  ["unfit-media-type", post({ contentType: "text/plain" }, { id }), "holds one string"],
  ["unfit-media-type", post({ contentType: "application/x-www-form-urlencoded" }, z.array(id)), "holds an object"],
  ["unfit-media-type", post({ contentType: "application/json" }, { f: z.file() }), "cannot hold a file"],
  ["unfit-media-type", answer({ response: { contentType: "multipart/form-data" } }, { id }), "only a request"],
  ["unfit-media-type", post({ contentType: "image/*" }, { id }), "suits only a raw body"],
  [
    "unfit-media-type",
    post({ body: { a: "text/csv", b: "text/csv" } }, { a: id.optional(), b: id.optional() }),
    "another field",
  ],
  [
    "wrong-type",
    post({ body: { a: "text/csv", b: "text/plain" } }, { a: id, b: id.optional() }),
    ".optional() with no default",
  ],
  ["conflicting-options", post({ body: { id: "text/csv" }, contentType: "text/plain" }, { id }), "Remove contentType"],
  ["wrong-type", post({ body: jsonOrCsv }, { a: id.optional(), b: csvOf("a") }), "a request's bytes"],
  ["wrong-type", answer({ response: { body: jsonOrCsv } }, { a: id.optional(), b: csvOf("c") }), '"c" is not'],
  ["wrong-type", failing(bytes().meta({ represents: "a" }), "text/csv"), "same methods and status"],
  ["unfit-media-type", failing(bytes(), "image/*"), "cannot label an error"],
  ["ignored-represents", answer({ response: { body: jsonOrCsv } }, { a: id.optional(), b: csvOf(id) }), "the name"],
  ["ignored-represents", answer({}, { a: id, b: id.meta({ represents: "a" }) }), "on raw bytes"],
  ["conflicting-options", post({ optionalBody: true }, { id }), "A single body"],
  ["ignored-xml", post({}, { id: id.meta({ xml: { name: "a><b" } }) }), "an XML name"],
  ["conflicting-options", answer({ contentType: "text/plain" }, id), "response: { contentType }"],
  ["invalid-stream", route({ route: "GET /", stream: "sse" }), "Add streamingResult"],
  ["invalid-stream", withMethod({ streamingPayload: id }), "opens with GET"],
  ["invalid-stream", withMethod({ streamingPayload: id.nullable(), http: "GET /" }), "cannot be null"],
  ["invalid-stream", withMethod({ streamingPayload: id, http: { route: "GET /", stream: "sse" } }), "over WebSocket"],
  ["invalid-stream", withMethod({ streamingPayload: id, result: views({ default: id }), http: "GET /" }), "view"],
  ["invalid-stream", withMethod({ streamingResult: id, http: { route: "GET /", status: 201 } }), "Remove status"],
  [
    "invalid-stream",
    withMethod({ streamingResult: { is: z.enum(["error"]) }, http: { route: "GET /", sse: { event: "is" } } }),
    '"error"',
  ],
  ["patch-fills-defaults", route("PATCH /", Settings.partial()), 'leaves out "color"'],
  ["patch-fills-defaults", route("PATCH /{id}", Settings.partial().extend({ id })), "overwrite stored data"],
];
