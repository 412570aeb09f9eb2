// grpc-js as its guide sets it up, with proto-loader and no validation.
import { join } from "node:path";
import { Server, ServerCredentials } from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

const options = { includeDirs: [join(process.argv[2], "gen/proto")], longs: Number, enums: String };
const definitions = loadSync("shop/v1/shop_service.proto", options);
const server = new Server();
server.addService(definitions["shop.v1.ShopService"], { Save: ({ request }, reply) => reply(null, request) });
server.bindAsync("127.0.0.1:0", ServerCredentials.createInsecure(), (_error, port) => process.send(port));
