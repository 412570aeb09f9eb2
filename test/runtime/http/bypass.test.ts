import { expect, test } from "vitest";
import { refuseBypass } from "../../../runtime/http/bypass.js";
import { Prefix } from "../../../runtime/http/routing/prefix.js";

const rpc = { transport: "JSON-RPC", path: "/admin/rpc" };
const mcp = { transport: "MCP", path: "/mcp" };
const grpc = { transport: "gRPC", path: undefined };

test.each([
  ["/admin", undefined, [rpc], undefined],
  ["/admin", "/admin/users", [rpc], undefined],
  ["/other", "/users", [rpc, mcp, grpc], undefined],
  ["/a", "/users", ["/a", "/b"].map((base) => ({ ...rpc, base })), undefined],
  ["/admin", undefined, [rpc, mcp], "MCP"],
  ["/admin", undefined, [grpc, rpc], "gRPC"],
  ["/admin", "/users", [rpc], "its own HTTP route"],
  ["/mcp", "/{org}/users", [mcp], "its own HTTP route"],
  ["/a/mcp", "/users", [{ ...mcp, base: "/a" }], "its own HTTP route"],
])("middleware under %s, for a method at %s and on %j, misses %s", (text, path, ways, missed) => {
  const procedure = { name: "users.list", descriptor: path ? { routes: [{ path }] } : {} } as never;
  const use = () =>
    refuseBypass(
      ways.map((way) => ({ ...way, procedure })),
      [{ prefix: new Prefix(text), text }],
    );
  if (missed) expect(use).toThrow(`users.list is called over ${missed}.`);
  else expect(use).not.toThrow();
});
