import type { ServerRequest } from "../request.js";

const reads = new Set(["GET", "HEAD", "OPTIONS"]);

/** Whether a browser sent this write or upgrade for a page of an origin that is not trusted. */
export function isForeignWrite(request: ServerRequest): boolean {
  if (reads.has(request.method) && request.target.binding?.stream !== "websocket") return false;
  const origin = request.header("origin")?.toLowerCase();
  if (origin !== undefined && request.settings.trustedOrigins.has(origin)) return false;
  const site = request.header("sec-fetch-site");
  if (site !== undefined) return site !== "same-origin" && site !== "none";
  return origin !== undefined && origin.replace(/^https?:\/\//, "") !== request.host?.toLowerCase();
}
