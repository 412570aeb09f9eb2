import { expect, test } from "vitest";
import { api, method, service } from "../../../dsl/index.js";
import { methodOf, modelOf } from "./designs.js";

test.each([
  [{}, {}, {}, undefined],
  [{}, {}, { jsonrpc: { path: "/calls" } }, undefined],
  [{ jsonrpc: false }, { jsonrpc: true }, {}, undefined],
  [{}, { jsonrpc: true }, {}, "/rpc/s m"],
  [{ jsonrpc: { name: "s.get" } }, { jsonrpc: false }, {}, "/rpc/s s.get"],
  [{ jsonrpc: true }, { http: { path: "/own" } }, { http: { path: "/v1" }, jsonrpc: { path: "/" } }, "/v1/s m"],
  [{}, { jsonrpc: { path: "/calls" } }, { http: { path: "/v1" }, jsonrpc: { path: "/unused" } }, "/v1/calls m"],
])("a method with %j in a service with %j and an API with %j is at %s", (own, inService, inApi, expected) => {
  const { jsonrpc } = methodOf(own, inService, inApi);
  expect(jsonrpc && `${jsonrpc.path} ${jsonrpc.name}`).toBe(expected);
});

test("a name that a path cannot hold is spelt as the service's command is", () => {
  const { services } = modelOf(
    api("a", { services: [service("Wine Rack", { jsonrpc: true, methods: { m: method({}) } })] }),
  );
  expect(services[0]!.methods[0]!.jsonrpc?.path).toBe("/rpc/wine-rack");
});

test("nothing is reserved where JSON-RPC is off", () => {
  const named = (name: string, path: string) =>
    service(name, { http: { path }, methods: { m: method({ http: "POST /" }) } });
  expect(modelOf(api("a", { services: [named("rpc", "/rpc/rpc"), named("jsonRpc", "/rpc")] })).services).toHaveLength(
    2,
  );
});
