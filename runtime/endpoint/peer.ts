// What headers say of who is calling, on any transport.

interface HasHeaders {
  header(name: string): string | undefined;
}

/** Some proxies write the caller's port too: `203.0.113.7:50001`, or `[2001:db8::1]:50001`. */
export function bareAddress(entry: string): string {
  return entry.replace(/^\[(.+)\](:\d+)?$/, "$1").replace(/^(?:::ffff:)?(\d+(?:\.\d+){3})(:\d+)?$/i, "$1");
}

/** An `X-Forwarded-*` header. Each proxy appends, so only the last entries are not the caller's own words. */
export function forwardedEntry(request: HasHeaders, name: string, proxies: number): string | undefined {
  const entries = proxies > 0 ? request.header(name)?.split(",") : undefined;
  const entry = entries?.[Math.max(entries.length - proxies, 0)]?.trim();
  return entry === "" ? undefined : entry;
}

/** Whether a browser sent the request for a page of an origin that is not trusted. */
export function isCrossOrigin(request: HasHeaders, host: string | undefined, trusted: ReadonlySet<string>): boolean {
  const origin = request.header("origin")?.toLowerCase();
  if (origin !== undefined && trusted.has(origin)) return false;
  const site = request.header("sec-fetch-site");
  if (site !== undefined) return site !== "same-origin" && site !== "none";
  return origin !== undefined && origin.replace(/^https?:\/\//, "") !== host?.toLowerCase();
}
