import { firstRoute } from "../../wire/binding.js";
import { toEscapedText } from "../../wire/text.js";
import { own, type Values } from "../../wire/values.js";
import type { ClientCall } from "../features.js";

/** Takes a field out of a payload's wire form, so that what is left at the end is the body. */
export function takeField({ binding }: ClientCall, wire: unknown, field: string): unknown {
  if (firstRoute(binding).bare) return wire;
  const value = own(wire as Values, field);
  Object.assign(wire as Values, { [field]: undefined });
  return value;
}

function baseUrl({ options }: ClientCall): URL {
  // A custom fetch may need no host at all.
  const page = (globalThis as { location?: URL }).location?.href ?? (options.fetch && "http://goats.invalid");
  try {
    const url = new URL(String(options.url ?? "") || "/", page);
    if (/^https?:\/\/[^/@]+\//.test(url.href)) return url;
  } catch {
    // The platform's error would repeat the URL, which may hold a secret.
  }
  throw new TypeError("url must be an http or https URL with no password");
}

const onePair = (name: string, value: unknown): string[] => [`${toEscapedText(name)}=${toEscapedText(value)}`];

export function addQuery(url: URL, name: string, value: unknown, pairs = onePair): void {
  if (value !== undefined) url.search += (url.search && "&") + pairs(name, value).join("&");
}

export function buildUrl(call: ClientCall, wire: unknown): URL {
  const { path, query } = firstRoute(call.binding);
  const url = baseUrl(call);
  const fill = (segment: string): string =>
    segment.replace(/\{\*?(.*?)\}/g, (token, field: string) => {
      const value = takeField(call, wire, field);
      const text = (call.features.pathValues ?? toEscapedText)(value ?? "", segment);
      // Such a URL would name another route.
      if (text ? !/(^|\/)\.\.?(\/|$)/.test(text) : token[1] === "*") return text;
      throw new TypeError(`payload.${field} is in the path, so it cannot be missing, "", "." or ".."`);
    });
  url.pathname = url.pathname.replace(/\/$/, "") + path.replace(/[^/]+/g, fill);
  for (const [field, name] of Object.entries({ ...query }))
    addQuery(url, name, takeField(call, wire, field), call.features.queryPairs);
  return url;
}
