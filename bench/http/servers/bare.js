// The floor: no router, no validation and no stripping.
import { createServer } from "node:http";
import { items } from "./data.js";

function send(res, value) {
  const body = JSON.stringify(value);
  res.writeHead(200, { "content-type": "application/json", "content-length": Buffer.byteLength(body) });
  res.end(body);
}

const server = createServer({ keepAliveTimeout: 75_000 }, (req, res) => {
  if (req.method === "POST") {
    const chunks = [];
    req.on("data", (chunk) => chunks.push(chunk));
    req.on("end", () => send(res, { sku: JSON.parse(Buffer.concat(chunks).toString()).sku }));
  } else if (req.url === "/items") send(res, items);
  else {
    const [, , left, right] = req.url.split("/");
    send(res, { sum: Number(left) + Number(right) });
  }
}).listen(0, "127.0.0.1", () => process.send(server.address().port));
