import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { createServer, type AddressInfo } from "node:net";
import { join } from "node:path";
import { bundle } from "./bundle.js";

/** For a program that cannot be told to take any port. */
export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** Makes TypeScript source a script in `folder` that Node runs on the built package. */
export async function nodeScript(folder: string, name: string, source: string) {
  const path = join(folder, `${name}.mjs`);
  await writeFile(path, await bundle(source, folder, { platform: "node", packages: "external" }));
  return path;
}
