export interface UrlRules {
  readonly hostname?: RegExp;
  readonly protocol?: RegExp;
  readonly normalize?: boolean;
}

/** RFC 3986, section 3.2.2. Converting a host to Punycode takes time in the square of its length. */
const longestHost = 255;

/** Of the schemes whose host is a domain name. Any other's is opaque text, such as a list of database servers. */
const authority = /^[\0- ]*(?:(?:https?|wss?|ftp):[/\\]*|file:[/\\]{2})([^/\\?#]*)/i;

/** The URL parser ignores these wherever they are. */
const withoutBreaks = (text: string): string => text.replace(/[\t\n\r]/g, "");

function hasLongHost(url: string): boolean {
  if (url.length <= longestHost) return false;
  const text = authority.exec(withoutBreaks(url))?.[1] ?? "";
  const host = text.slice(text.lastIndexOf("@") + 1).replace(/:\d*$/, "");
  return host.length > longestHost;
}

/** The URL as Zod gives it, trimmed or normalized, or undefined where it is refused. */
export function cleanUrl(text: string, { hostname, protocol, normalize }: UrlRules = {}): string | undefined {
  const trimmed = text.trim();
  if (hasLongHost(trimmed)) return undefined;
  if (!hostname && !protocol && !normalize) return isUrl(trimmed) ? withoutBreaks(trimmed) : undefined;
  // z.httpUrl() refuses `http:example.com`, which the parser would mend.
  if (!normalize && protocol?.source === "^https?$" && !/^https?:\/\//i.test(trimmed)) return undefined;
  const url = parseUrl(trimmed);
  if (!url || hostname?.test(url.hostname) === false) return undefined;
  if (protocol?.test(url.protocol.slice(0, -1)) === false) return undefined;
  return normalize ? url.href : withoutBreaks(trimmed);
}

/** Ends the message for a refused URL, where the cause is not plain to see. */
export function urlHint(text: string): string {
  return hasLongHost(text.trim()) ? ` (its host is longer than ${longestHost} characters)` : "";
}

/** Node 20's `URL.canParse` misreads Latin-1 letters once its caller is optimized. */
function isUrl(text: string): boolean {
  return /[\x80-\xff]/.test(text) ? parseUrl(text) !== null : URL.canParse(text);
}

function parseUrl(text: string): URL | null {
  // Throwing is slow, but not every runtime has `URL.parse`.
  const parser = URL as { parse?(text: string): URL | null };
  if (parser.parse) return parser.parse(text);
  try {
    return new URL(text);
  } catch {
    return null;
  }
}
