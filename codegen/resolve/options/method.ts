import { grpcRules } from "../../transports/grpc/resolve/options.js";
import { jsonRpcRules } from "../../transports/jsonrpc/resolve.js";
import { mcpRules } from "../../transports/mcp/resolve.js";
import { deprecatedRule } from "../deprecation.js";
import { either, entries, flag, integer, matching, oneOf, oneOrMore, options, text, type Read } from "./rules.js";
import { audience, fieldMap, interceptors, mediaTypes, openApiRules, schema, sharedRules } from "./shared.js";

const route = matching(/^/, 'a route, such as "GET /bottles/{id}"');
const status = integer(200, 399, "a status from 200 to 399");

const cookie = options({
  name: text,
  path: matching(/^\/[ -:=-~]*$/, 'a path, such as "/"'),
  domain: matching(/^\.?[a-z\d-]+(\.[a-z\d-]+)*$/i, 'a domain, such as "example.com"'),
  maxAge: integer(0, Number.MAX_SAFE_INTEGER, "a whole number of seconds"),
  httpOnly: flag,
  secure: flag,
  partitioned: flag,
  sameSite: oneOf("strict", "lax", "none"),
});

const body = either(text, entries(mediaTypes), 'a field, or { field: "media/type" }');

const http = options(
  {
    route: oneOrMore(route),
    query: fieldMap(either(text, options({ name: text, separator: oneOf(",", " ", "|") }))),
    arrayFormat: oneOf("indices"),
    objectFormat: oneOf("json"),
    headers: fieldMap(text),
    cookies: fieldMap(text),
    body,
    optionalBody: flag,
    contentType: mediaTypes,
    status: either(either(status, oneOf("2XX")), options({ by: text, cases: entries(status) }, "by", "cases")),
    response: options({
      headers: fieldMap(text),
      cookies: fieldMap(either(text, cookie)),
      body,
      contentType: mediaTypes,
    }),
    stream: oneOf("sse", "websocket", "jsonl"),
    sse: options({ id: text, event: text, lastEventId: text }),
    bodyLimit: integer(1, Number.MAX_SAFE_INTEGER, "a number of bytes, from 1"),
  },
  "route",
);

export type HttpOptions = Read<typeof http>;

export const methodOptions = options({
  http: either(route, http),
  jsonrpc: jsonRpcRules.method,
  grpc: grpcRules.method,
  mcp: mcpRules.method,
  payload: schema,
  result: schema,
  streamingPayload: schema,
  streamingResult: schema,
  audience,
  summary: text,
  deprecated: deprecatedRule,
  idempotent: flag,
  idempotencyKey: oneOf("optional", "required"),
  paginate: {
    ...options({ cursor: text, next: text, link: text, items: text }, "items"),
    expected: 'the names of the fields that page, such as { cursor: "cursor", next: "next", items: "items" }',
  },
  timeout: integer(1, 2 ** 31 - 1, "a whole number of milliseconds, from 1 to 2147483647"),
  skipInterceptors: either(flag, interceptors),
  ...sharedRules,
  openapi: either(oneOf(false), options({ operationId: matching(/./, "a name"), ...openApiRules })),
});

export type MethodOptions = Read<typeof methodOptions>;
