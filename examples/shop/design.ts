import { api, error, method, service } from "goats/dsl";
import * as z from "zod";

const show = method({
  summary: "Show one product",
  payload: { id: z.int().min(1) },
  result: { name: z.string(), cents: z.int() },
  errors: [error("not_found", { status: 404 })],
  http: "GET /products/{id}",
});
const products = service("products", { jsonrpc: true, grpc: true, mcp: true, methods: { show } });
export default api("shop", { version: "1.0.0", services: [products] });
