// Generates the shop, implements its one method, and calls that over HTTP, JSON-RPC, gRPC and MCP.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { ServiceError } from "goats";
import { attempt } from "goats/client";
import { serve } from "goats/node";

const step = (title: string): void => console.log(`\n== ${title}`);
const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

step("goats gen, in examples/shop");
execFileSync(process.execPath, [path("../dist/cli/main.js"), "gen"], { cwd: path("shop"), stdio: "inherit" });

// These are imported only now that they are generated.
const { runCli } = await import("./shop/gen/cli.js");
const { createClient } = await import("./shop/gen/client.js");
const { createGrpcClient } = await import("./shop/gen/grpc.js");
const { createJsonRpcClient } = await import("./shop/gen/jsonrpc.js");
const { createShop } = await import("./shop/src/server.js");

const running = await serve(createShop(), { port: 0, grpc: { port: 0 } });
const { url, grpcUrl } = running;
assert.ok(grpcUrl);
const client = createClient({ url });

try {
  step(`HTTP: GET ${url}/products/7`);
  console.log(await client.products.show({ id: 7 }));

  step(`JSON-RPC: show, at ${url}/rpc/products`);
  console.log(await createJsonRpcClient({ url }).products.show({ id: 7 }));

  step(`gRPC: shop.v1.ProductsService/Show, at ${grpcUrl}`);
  console.log(await createGrpcClient({ url: grpcUrl }).products.show({ id: 7 }));

  step(`MCP: the tool products_show, at ${url}/mcp`);
  const params = { name: "products_show", arguments: { id: 7 } };
  const response = await fetch(`${url}/mcp`, {
    method: "POST",
    headers: { "content-type": "application/json", accept: "application/json, text/event-stream" },
    body: JSON.stringify({ jsonrpc: "2.0", id: 1, method: "tools/call", params }),
  });
  console.log((await response.text()).trim());

  step("The CLI: shop products show --id 7");
  assert.equal(await runCli(["products", "show", "--id", "7", "--url", url]), 0);

  step("Bad input is a 400 that lists every problem");
  const invalid = await client.products.show({ id: 0 }).catch((error: unknown) => error);
  assert.ok(invalid instanceof ServiceError && invalid.status === 400);
  console.log(invalid.status, invalid.name, invalid.issues);

  step("A designed error is a typed 404");
  const { error } = await attempt(client.products.show({ id: 8 }));
  assert.ok(error?.name === "not_found");
  console.log(error.status, error.name, error.message);
} finally {
  await running.close();
}
