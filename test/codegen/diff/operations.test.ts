import { allOf, apiKey, bearer, byteStream, error, method, oauth2, views } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { designOf } from "../transports/http/openapi/document-of.js";
import { everything } from "../transports/http/openapi/everything.js";
import { diffOfDesigns, lines, verdicts } from "./changes.js";

const design = (options: object, apiOptions = {}) =>
  designOf({ call: method({ http: "GET /a", ...options }) }, apiOptions);
const text = z.string();
const id = { payload: { id: text } };
const jwt = bearer("jwt", { scopes: { read: "Look", write: "Change" } });
const key = apiKey("key", { header: "X-Key" });
const oauth = (tokenUrl: string) => ({ security: [oauth2("oauth", { flows: { clientCredentials: { tokenUrl } } })] });
const failing = (options: object) => ({ errors: [error("lost", { status: 404, ...options })] });
const full = { id: text, name: text };
const mapped = (http: object) => ({ http: { route: "GET /a", ...http } });
const chosen = (cases: object) => ({
  result: { outcome: z.enum(Object.keys(cases)) },
  ...mapped({ status: { by: "outcome", cases } }),
});
const sending = (response: object, field: z.ZodType = text) => ({ result: { tag: field }, ...mapped({ response }) });
const posting = (http: object) => ({ ...id, http: { route: "POST /a", ...http } });
const viewed = (more: object) => ({ result: views({ default: full, ...more }) });

// The last columns are the step from the first method to the second, and the step back where that differs.
test.each<[string, object, object, string, string?]>([
  ["another path", {}, { http: "GET /b" }, "breaking operation-removed, safe operation-added"],
  ["another verb", {}, { http: "PUT /a" }, "breaking operation-removed, safe operation-added"],
  [
    "a further route",
    {},
    { http: { route: ["GET /b", "GET /a"] } },
    "safe operation-added",
    "breaking operation-removed",
  ],
  ["a path parameter's name", { ...id, http: "GET /{id}" }, { payload: { key: text }, http: "GET /{key}" }, ""],
  [
    "a wildcard",
    { ...id, http: "GET /a/{id}" },
    { ...id, http: "GET /a/{*id}" },
    "safe wildcard-changed",
    "breaking wildcard-changed",
  ],
  [
    "a path parameter's type",
    { ...id, http: "GET /{id}" },
    { payload: { id: z.int() }, http: "GET /{id}" },
    "breaking type-changed",
    "safe type-changed",
  ],
  ["a required parameter", {}, id, "breaking parameter-added", "risky parameter-removed"],
  [
    "an optional parameter",
    {},
    { payload: { id: text.optional() } },
    "safe parameter-added",
    "risky parameter-removed",
  ],
  [
    "a parameter's presence",
    id,
    { payload: { id: text.optional() } },
    "safe parameter-optional",
    "breaking parameter-required",
  ],
  [
    "a parameter's bound",
    id,
    { payload: { id: text.max(3) } },
    "breaking constraint-tightened",
    "safe constraint-loosened",
  ],
  [
    "a parameter's default",
    { payload: { id: text.optional() } },
    { payload: { id: text.default("a") } },
    "risky default-changed",
    "risky default-changed",
  ],
  [
    "a parameter's place",
    id,
    { ...id, ...mapped({ cookies: ["id"] }) },
    "risky parameter-removed, breaking parameter-added",
  ],
  [
    "a header's letter case",
    { ...id, ...mapped({ headers: { id: "X-Id" } }) },
    { ...id, ...mapped({ headers: { id: "x-id" } }) },
    "",
  ],
  [
    "a field in Authorization",
    {},
    { ...id, ...mapped({ headers: { id: "Authorization" } }) },
    "breaking parameter-added",
    "risky parameter-removed",
  ],
  ["a body", { http: "POST /a" }, posting({}), "breaking body-added", "risky body-removed"],
  [
    "a body's media type",
    posting({}),
    posting({ contentType: "application/x-www-form-urlencoded" }),
    "breaking media-type-removed, safe media-type-added",
  ],
  [
    "a body limit",
    posting({ bodyLimit: 100 }),
    posting({ bodyLimit: 50 }),
    "breaking body-limit-changed",
    "safe body-limit-changed",
  ],
  ["a status", { result: text }, { result: text, ...mapped({ status: 201 }) }, "breaking status-changed"],
  [
    "a further status",
    chosen({ kept: 200, made: 201 }),
    chosen({ kept: 200, made: 201, queued: 202 }),
    "breaking status-added",
    "safe status-removed",
  ],
  ["what statuses mean", chosen({ kept: 200, made: 201 }), chosen({ kept: 201, made: 200 }), "breaking status-changed"],
  ["a result", mapped({ status: 200 }), { result: text }, "safe body-added", "breaking body-removed"],
  [
    "a response header",
    sending({ headers: { tag: "ETag" } }),
    sending({ headers: { tag: "ETag" } }, text.optional()),
    "breaking header-optional",
    "safe header-required",
  ],
  [
    "a response cookie",
    sending({ cookies: { tag: "a" } }),
    sending({ cookies: { tag: "b" } }),
    "breaking header-removed, safe header-added",
  ],
  ["an error", {}, failing({}), "risky error-added", "safe error-removed"],
  ["an error's status", failing({}), failing({ status: 410 }), "breaking status-changed"],
  ["an error's flag", failing({}), failing({ temporary: true }), "risky error-changed"],
  ["an error's meta", failing({}), failing({ meta: { id: text } }), "safe meta-added", "breaking meta-removed"],
  [
    "a field of meta",
    failing({ meta: { id: text } }),
    failing({ meta: full }),
    "safe field-added",
    "breaking field-removed",
  ],
  ["an error's own body", failing({}), failing({ body: full }), "breaking error-changed"],
  [
    "a field of that body",
    failing({ body: { id: text } }),
    failing({ body: full }),
    "safe field-added",
    "breaking field-removed",
  ],
  [
    "an error's header",
    failing({}),
    failing({ headers: { "X-Why": text } }),
    "safe header-added",
    "breaking header-removed",
  ],
  [
    "a view",
    viewed({ small: { name: text } }),
    viewed({ small: { name: text }, tiny: { id: text } }),
    "risky view-added",
    "risky view-removed",
  ],
  [
    "a view's field",
    viewed({ tiny: { id: text } }),
    viewed({ tiny: full }),
    "safe field-added",
    "breaking field-removed",
  ],
  [
    "views in place of one result",
    { result: full },
    viewed({ tiny: { id: text } }),
    "breaking view-added",
    "risky view-removed",
  ],
  ["a stream in place of a result", { result: text }, { streamingResult: text }, "breaking stream-changed"],
  [
    "a stream's transport",
    { streamingResult: text },
    { streamingResult: text, ...mapped({ stream: "websocket" }) },
    "breaking stream-changed",
  ],
  [
    "the media type of JSON Lines",
    { streamingResult: text, ...mapped({ stream: "jsonl" }) },
    { streamingResult: text, ...mapped({ stream: "jsonl", response: { contentType: "application/x-ndjson" } }) },
    "breaking stream-changed",
  ],
  [
    "indexes in a query, which the server reads either way",
    { payload: { ids: z.array(text) } },
    { payload: { ids: z.array(text) }, ...mapped({ arrayFormat: "indices" }) },
    "",
  ],
  [
    "JSON for the objects of a query, where the server still reads brackets",
    { payload: { by: z.object({ text }) } },
    { payload: { by: z.object({ text }) }, ...mapped({ objectFormat: "json" }) },
    "safe object-format-changed",
    "breaking object-format-changed",
  ],
  [
    "raw bytes that now say which body they represent",
    ...([{}, { represents: "pet" }].map((meta) => ({
      result: { pet: z.object({ text }).optional(), csv: byteStream().meta(meta).optional() },
      ...mapped({ response: { body: { pet: "application/json", csv: "text/csv" } } }),
    })) as [object, object]),
    "",
  ],
  [
    "a null inside such JSON",
    { payload: { by: z.array(z.object({ text })) }, ...mapped({ objectFormat: "json" }) },
    { payload: { by: z.array(z.object({ text: text.nullable() })) }, ...mapped({ objectFormat: "json" }) },
    "safe null-added",
    "breaking null-removed",
  ],
  [
    "indexes in place of a separator",
    { payload: { ids: z.array(text) }, ...mapped({ query: { ids: { separator: "," } } }) },
    { payload: { ids: z.array(text) }, ...mapped({ arrayFormat: "indices" }) },
    "breaking style-changed",
  ],
  [
    "messages out",
    { streamingResult: { id: text } },
    { streamingResult: full },
    "safe field-added",
    "breaking field-removed",
  ],
  [
    "messages in",
    { streamingPayload: { id: text } },
    { streamingPayload: full },
    "breaking field-added",
    "risky field-removed",
  ],
  [
    "the answer to messages",
    { streamingPayload: text, result: { id: text } },
    { streamingPayload: text, result: full },
    "safe field-added",
    "breaking field-removed",
  ],
  [
    "one answer or many",
    { streamingPayload: text, result: text },
    { streamingPayload: text, streamingResult: text },
    "breaking stream-changed",
  ],
  [
    "an event's id",
    { streamingResult: full },
    { streamingResult: full, ...mapped({ sse: { id: "id" } }) },
    "safe stream-changed",
    "breaking stream-changed",
  ],
  ["security", {}, { security: [jwt] }, "breaking security-tightened", "safe security-loosened"],
  [
    "optional security",
    { security: [jwt, "none"] },
    { security: [jwt] },
    "breaking security-tightened",
    "safe security-loosened",
  ],
  [
    "a scope",
    { security: [jwt.scopes("read")] },
    { security: [jwt.scopes("read", "write")] },
    "breaking security-tightened",
    "safe security-loosened",
  ],
  [
    "an alternative",
    { security: [jwt] },
    { security: [jwt, key] },
    "safe security-loosened",
    "breaking security-tightened",
  ],
  [
    "a second credential",
    { security: [jwt] },
    { security: [allOf(jwt, key)] },
    "breaking security-tightened",
    "safe security-loosened",
  ],
  [
    "a key's place",
    { security: [key] },
    { security: [apiKey("key", { query: "key" })] },
    "breaking security-tightened, safe security-loosened",
  ],
  ["a scheme's name", { security: [jwt] }, { security: [bearer("token")] }, ""],
  ["a token URL", oauth("https://example.com/a"), oauth("https://example.com/b"), "risky flow-changed"],
  ["idempotence", {}, { idempotent: true }, "safe idempotent-changed", "risky idempotent-changed"],
  ["a timeout", {}, { timeout: 100 }, "risky timeout-changed", "safe timeout-changed"],
  ["deprecation", {}, { deprecated: true }, "safe deprecated", ""],
  ["words", {}, { summary: "Calls", description: "It calls." }, ""],
])("%s", (_, before, after, forth, back = forth) => {
  expect(verdicts(diffOfDesigns(design(before), design(after)))).toBe(forth);
  expect(verdicts(diffOfDesigns(design(after), design(before)))).toBe(back);
});

test("a design with every mapping equals itself, but for its error format", () => {
  expect(diffOfDesigns(everything(), everything())).toEqual([]);
  expect(lines(diffOfDesigns(everything(), everything("problem")))).toEqual([
    "breaking errors: are now application/problem+json",
  ]);
});

test("a new route is risky where it takes an old one's requests", () => {
  const [show, me] = [method({ ...id, http: "GET /users/{id}" }), method({ http: "GET /users/me" })];
  expect(diffOfDesigns(designOf({ show }), designOf({ show, me }))).toMatchObject([
    { level: "risky", message: "operation added, which takes requests that went to GET /users/{id}" },
  ]);
  expect(verdicts(diffOfDesigns(designOf({ me }), designOf({ show, me })))).toBe("safe operation-added");
});

test("a prefix may move between the server's URL and the routes, and may not change", () => {
  const under = (url: string, path?: string) => design({}, { servers: [url], ...(path && { http: { path } }) });
  expect(diffOfDesigns(under("https://a.example/v1"), under("https://b.example", "/v1"))).toEqual([]);
  expect(lines(diffOfDesigns(under("https://a.example/v1"), under("https://a.example/v2")))).toEqual([
    "breaking servers: base path changed from /v1 to /v2",
  ]);
});
