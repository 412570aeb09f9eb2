import { readFileSync } from "node:fs";
import { stat } from "node:fs/promises";
import { createRequire } from "node:module";
import { routeNotFound } from "../http/errors.js";
import type { Handler, HttpResponse } from "../http/types.js";
import { warnOfUnknown } from "../log/logger.js";
import { requireRead, restOf, toFolder } from "./files/reading.js";
import { fileResponse } from "./files/file-response.js";

// The browser holds the page to its own host, whatever the document's descriptions link to.
const policy =
  "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; frame-ancestors 'self'";

const page = (root: string): string => `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8" />
    <meta name="viewport" content="width=device-width, initial-scale=1" />
    <title>API</title>
    <link rel="icon" href="data:," />
    <link rel="stylesheet" href="swagger-ui.css" />
  </head>
  <body>
    <div id="docs" data-root="${root}"></div>
    <script src="swagger-ui-bundle.js"></script>
    <script type="module" src="start.js"></script>
  </body>
</html>
`;

const start = `const domNode = document.getElementById("docs");
const spec = await (await fetch("openapi.json")).json();
document.title = spec.info.title;
spec.servers = [{ url: new URL(domNode.dataset.root, location.href).href.replace(/\\/$/, "") }];
SwaggerUIBundle({ spec, domNode, deepLinking: true, validatorUrl: null });
`;

function text(contentType: string, body: string): HttpResponse {
  return { status: 200, headers: { "content-type": contentType, "content-security-policy": policy }, body };
}

/**
 * Serves the OpenAPI document as `openapi.json`, and a page to read and try the API. `openapi` is the document, or the
 * path of its JSON file.
 *
 * @example server.mount("/docs", docs({ openapi: "gen/openapi.json" }));
 */
export function docs(options: { readonly openapi: string | URL | object }): Handler {
  warnOfUnknown("docs", options, ["openapi"]);
  const { openapi } = options;
  const isFile = typeof openapi === "string" || openapi instanceof URL;
  const document = isFile ? readFileSync(openapi, "utf8") : JSON.stringify(openapi);
  return async (request) => {
    requireRead(request);
    const name = restOf(request);
    if (name === "openapi.json") return text("application/json", document);
    if (name === "start.js") return text("text/javascript; charset=utf-8", start);
    if (name === "swagger-ui.css" || name === "swagger-ui-bundle.js") {
      const path = createRequire(import.meta.url).resolve(`#swagger-ui/${name}`);
      return fileResponse(request, { path, stats: await stat(path) }, name, "no-cache");
    }
    if (name !== "") throw routeNotFound();
    if (!request.path.endsWith("/")) return toFolder(request);
    return text("text/html; charset=utf-8", page(`./${"../".repeat(request.path.split("/").length - 2)}`));
  };
}
