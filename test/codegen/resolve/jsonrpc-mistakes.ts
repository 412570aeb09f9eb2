import * as z from "zod";
import { api, byteStream, error, method, service } from "../../../dsl/index.js";
import { withMethod, type Mistake } from "./designs.js";

const id = z.string();
const carried = (options: object) => withMethod(options, { jsonrpc: true });
const coded = (jsonrpc: number) => withMethod({ errors: [error("gone", { jsonrpc })] });
const at = (name: string, path: string) => service(name, { jsonrpc: { path }, methods: { list: method({}) } });

export const jsonRpcMistakes: Mistake[] = [
  ["no-transport", carried({ http: undefined, jsonrpc: false }), "nobody can call it"],
  ["no-transport", withMethod({ http: undefined }, {}, { jsonrpc: { path: "/calls" } }), "jsonrpc: true"],
  ["not-carried", carried({ streamingResult: { id }, http: "GET /" }), "cannot carry a stream. Turn it off"],
  ["not-carried", carried({ streamingPayload: { id }, http: undefined }), "Then give the method a route"],
  [
    "not-carried",
    carried({ payload: { photo: z.file() } }),
    "in the payload. Turn it off for this method: jsonrpc: false",
  ],
  ["not-carried", withMethod({ result: byteStream(), jsonrpc: true }), "byte stream in the result"],
  ["not-carried", carried({ payload: { id }, http: { route: "GET /", cookies: ["id"] } }), 'cookie field "id"'],
  ["not-carried", carried({ result: { id }, http: { route: "GET /", response: { cookies: ["id"] } } }), "cookie"],
  ["invalid-name", withMethod({ jsonrpc: { name: "rpc.show" } }), "JSON-RPC reserves"],
  ["invalid-option", withMethod({ http: undefined, jsonrpc: "yes" }), "true or false"],
  ["invalid-option", withMethod({ jsonrpc: { name: "" } }), "a name on one line"],
  ["invalid-option", withMethod({}, {}, { jsonrpc: true }), "an object of options (path)"],
  ...["jsonrpc", "grpc", "mcp"].map((name): Mistake => [
    "invalid-option",
    withMethod({}, {}, { [name]: true }),
    "write true on a service",
  ]),
  ["invalid-option", coded(-32700), "reserves -32768 to -32100"],
  ["invalid-option", coded(1.5), "32-bit integer"],
  ["invalid-route", withMethod({}, { jsonrpc: { path: "calls" } }), "does not start with /"],
  ["invalid-route", withMethod({}, { jsonrpc: { path: "/{tenant}" } }), "a JSON-RPC call cannot fill"],
  ["route-clash", carried({ http: "POST /rpc/s" }), "POST /rpc/s matches the same requests"],
  ["name-clash", api("test", { services: [at("a", "/rpc"), at("b", "/rpc")] }), "Both are at /rpc"],
];
