import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { routeNotFound } from "../../http/errors.js";
import { refuseUnknown } from "../../options.js";
import type { Handler } from "../../http/types.js";
import { fileResponse } from "./file-response.js";
import { locate } from "./locate.js";
import { requireRead, restOf, toFolder } from "./reading.js";

interface FilesOptions {
  /** The file that stands for its folder, or `false` for none. Default: `index.html`. */
  readonly index?: string | false;
  /** Default: `no-cache`, by which a browser asks whether its copy is still good. */
  readonly cacheControl?: string;
}

/**
 * Serves a file, or a folder and nothing outside it. A relative path starts at the working directory.
 *
 * @example server.mount("/assets", files("./public"));
 */
export function files(source: string | URL, options: FilesOptions = {}): Handler {
  refuseUnknown("files", options, ["index", "cacheControl"]);
  const { index = "index.html", cacheControl = "no-cache" } = options;
  const root = typeof source === "string" ? resolve(source) : fileURLToPath(source);
  return async (request, ctx) => {
    requireRead(request);
    const names = restOf(request).split("/").filter(Boolean);
    let found = await locate(root, names);
    if (found?.stats.isDirectory() && index) {
      found = await locate(root, [...names, index]);
      if (found && !request.path.endsWith("/")) return toFolder(request);
      names.push(index);
    }
    if (found?.stats.isFile()) return fileResponse(request, found, names.at(-1) ?? root, cacheControl);
    if (!existsSync(root))
      ctx.log.error("there are no files to serve; a relative path starts at the working directory", { root });
    throw routeNotFound();
  };
}
