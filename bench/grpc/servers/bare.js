// The floor: node:http2 sends the bytes back, and decodes nothing.
import { createServer } from "node:http2";

const server = createServer().on("stream", (stream) => {
  const chunks = [];
  stream.on("data", (chunk) => chunks.push(chunk));
  stream.on("end", () => {
    stream.respond({ ":status": 200, "content-type": "application/grpc" }, { waitForTrailers: true });
    stream.once("wantTrailers", () => stream.sendTrailers({ "grpc-status": "0" }));
    stream.end(Buffer.concat(chunks));
  });
});
server.listen(0, "127.0.0.1", () => process.send(server.address().port));
