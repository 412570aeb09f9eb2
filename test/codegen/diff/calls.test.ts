import { bearer, error, views } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { callsDocument } from "../../../codegen/emit/json-schema/calls.js";
import { jsonRpcCall } from "../../../codegen/transports/jsonrpc/openrpc.js";
import { modelOf, withMethod } from "../resolve/designs.js";
import { diffOfDocuments, verdicts } from "./changes.js";

const id = z.string();
const jwt = bearer("jwt", { scopes: { read: "Read" } });
const gone = (options: object) => ({ errors: [error("gone", options)] });
const callsOf = (options: object, inService: object = {}) =>
  callsDocument(modelOf(withMethod({ http: undefined, ...options }, { jsonrpc: true, ...inService })), [jsonRpcCall]);

test.each<[string, object, object]>([
  ["", { payload: { id }, result: { id } }, { payload: { id }, result: { id }, http: "GET /{id}" }],
  ["breaking operation-removed", {}, { jsonrpc: false, http: "GET /" }],
  ["safe operation-added", { jsonrpc: false, http: "GET /" }, {}],
  ["breaking name-changed", {}, { jsonrpc: { name: "other" } }],
  ["breaking field-added", { payload: { id } }, { payload: { id, name: id } }],
  ["breaking field-added", {}, { payload: { id } }],
  ["safe field-added", {}, { payload: { id: id.optional() } }],
  ["risky params-removed", { payload: { id } }, {}],
  ["breaking constraint-tightened", { payload: id }, { payload: id.max(3) }],
  ["breaking type-changed", { payload: z.array(id) }, { payload: z.array(id).nullable() }],
  ["breaking field-removed", { result: { id, name: id } }, { result: { id } }],
  ["breaking result-removed", { result: id }, {}],
  ["breaking type-changed", { result: { id } }, { result: views({ default: { id } }) }],
  ["risky view-added", { result: views({ default: { id } }) }, { result: views({ default: { id }, tiny: {} }) }],
  ["risky error-added", {}, gone({})],
  ["breaking code-changed", gone({}), gone({ jsonrpc: -32004 })],
  ["breaking field-removed", gone({ meta: { id } }), gone({ meta: {} })],
  ["breaking security-tightened", { security: [jwt] }, { security: [jwt.scopes("read")] }],
  ["risky timeout-changed", {}, { timeout: 10 }],
])("%s (case %#)", (expected, before, after) => {
  expect(verdicts(diffOfDocuments(callsOf(before), callsOf(after)))).toBe(expected);
});

test("a moved path is named, and the method is still compared", () => {
  const changes = diffOfDocuments(callsOf({ result: id }), callsOf({ result: z.int() }, { jsonrpc: { path: "/v2" } }));
  expect(changes.map(({ operation, subject, message }) => [operation, subject, message])).toEqual([
    ["JSON-RPC /rpc/s m", "", "path changed from /rpc/s to /v2"],
    ["JSON-RPC /rpc/s m", "result", "type changed from string to integer"],
  ]);
});

const inHeader = (org: unknown, name = "X-Org") => ({ params: { org }, http: { headers: { org: name } } });

test.each<[string, object, object]>([
  ["breaking field-added", {}, { params: { org: id } }],
  ["breaking parameter-added", {}, inHeader(id)],
  ["safe parameter-added", {}, inHeader(id.optional())],
  ["breaking constraint-tightened", inHeader(id), inHeader(id.max(3))],
  ["", inHeader(id), inHeader(id, "x-org")],
])("shared params: %s (case %#)", (expected, before, after) => {
  const own = { payload: { id } };
  expect(verdicts(diffOfDocuments(callsOf(own, before), callsOf(own, after)))).toBe(expected);
});
