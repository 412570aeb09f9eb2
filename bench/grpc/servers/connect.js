// connect-node speaking gRPC, with no validation.
import { createServer } from "node:http2";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { createFileRegistry, fromJson } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { connectNodeAdapter } from "@connectrpc/connect-node";

const { protobuf } = await import(pathToFileURL(join(process.argv[2], "gen/protobuf.js")));
const registry = createFileRegistry(fromJson(FileDescriptorSetSchema, { file: protobuf.files() }));
const service = registry.getService("shop.v1.ShopService");
const routes = (router) => router.service(service, { save: async ({ order }) => ({ order }) });
const server = createServer(connectNodeAdapter({ routes }));
server.listen(0, "127.0.0.1", () => process.send(server.address().port));
