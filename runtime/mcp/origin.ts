// The guard against pages of other origins, and against DNS rebinding, by which a page gives its own host name the
// address of a private server, and so seems to be of the same origin.
import { ServiceError } from "../errors/service-error.js";
import type { RequestContext } from "../http/request-context.js";

const forbidden = (message: string): ServiceError => new ServiceError("forbidden", message, { status: 403 });

const hostName = (host: string): string => host.replace(/^.*:\/\//, "").replace(/:\d+$/, "");

/** Nobody can rebind these: an address, and the names of this machine. */
const fixedHost = /^(\d+(\.\d+){3}|\[[\da-f:.]+\]|(.+\.)?localhost)$/;

/** Whether the caller is on this machine, and is not a proxy for others. */
function isLocal({ request }: RequestContext): boolean {
  if (request.settings.proxies > 0 || !/^(127\.|::1$)/.test(request.source.peerAddress ?? "")) return false;
  return !["forwarded", "x-forwarded-for", "x-forwarded-proto"].some((name) => request.header(name));
}

/** Throws a 403. Browsers send `Origin` with every POST, so a deployed server needs no list of hosts for other callers. */
export function checkOrigin(ctx: RequestContext, designedHosts: readonly string[]): void {
  const { trustedOrigins } = ctx.settings;
  const origin = ctx.header("origin")?.toLowerCase();
  if (origin === undefined ? !isLocal(ctx) : trustedOrigins.has(origin)) return;
  const host = ctx.request.host?.toLowerCase() ?? "";
  if (origin !== undefined && origin.replace(/^https?:\/\//, "") !== host) {
    throw forbidden("a page of another origin may not call tools, unless it is in trustedOrigins");
  }
  const name = hostName(host);
  if (fixedHost.test(name) || [...designedHosts, ...trustedOrigins].some((known) => hostName(known) === name)) return;
  throw forbidden("this Host is not known to the server; name it in the design's servers, or in trustedOrigins");
}
