import { firstRoute, type Binding } from "../../wire/binding.js";
import { toEscapedText } from "../../wire/text.js";
import { own, type Values } from "../../wire/values.js";
import type { ClientCall, ClientFeatures } from "../features.js";

/** Takes a field out of a payload's wire form, so that what is left at the end is the body. */
export function takeField({ binding }: ClientCall, wire: unknown, field: string): unknown {
  if (firstRoute(binding).bare) return wire;
  const value = own(wire as Values, field);
  (wire as Values)[field] = undefined;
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

const onePair: NonNullable<ClientFeatures["queryPairs"]> = (name, value) => [
  [name, value].map(toEscapedText).join("="),
];

export function addQuery(url: URL, name: string, value: unknown, pairs = onePair, binding?: Binding): void {
  if (value !== undefined) url.search = [url.search, ...pairs(name, value, binding)].filter(Boolean).join("&");
}

/** Gives undefined for a value that would make the URL name another route. */
export function segmentText(value: unknown): string | undefined {
  const text = toEscapedText(value);
  return /^\.?\.?$/.test(text) ? undefined : text;
}

export function buildUrl(call: ClientCall, wire: unknown): URL {
  const { path, query } = firstRoute(call.binding);
  const url = baseUrl(call);
  const fill = (segment: string): string =>
    segment.replace(/\{\*?(.*?)\}/g, (_, field: string, at: number) => {
      const text = (call.features.pathValues ?? segmentText)(takeField(call, wire, field) ?? "", segment.slice(at));
      if (text !== undefined) return text;
      throw new TypeError(`payload.${field} is in the path, so it cannot be missing, "", "." or ".."`);
    });
  url.pathname = url.pathname.replace(/\/$/, "") + path.replace(/[^/]+/g, fill);
  for (const [field, name] of Object.entries({ ...query }))
    addQuery(url, name, takeField(call, wire, field), call.features.queryPairs, call.binding);
  return url;
}
