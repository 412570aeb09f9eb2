import { fieldShape, open } from "../wire/shape.js";
import { toEscapedText, toPairs } from "../wire/text.js";
import { own, type Values } from "../wire/values.js";
import type { ClientCall } from "./features.js";

/** A field of a payload in its wire form. */
export function parameter({ binding }: ClientCall, wire: unknown, field: string): unknown {
  return binding.routes[0].bare ? wire : own(wire as Values, field);
}

function pathText(call: ClientCall, wire: unknown, field: string, isRest: boolean): string {
  // The server fills other defaults, but a path cannot leave a value out.
  const shape = open(fieldShape(call.binding.payload, field) ?? "unknown") as { default?: unknown };
  const text = toEscapedText(parameter(call, wire, field) ?? shape.default ?? "");
  const path = isRest ? text.replaceAll("%2F", "/") : text;
  if (/(^|\/)\.\.?(\/|$)/.test(path) || !(path || isRest)) {
    throw new TypeError(`${field} is part of the path, so it cannot be missing, "", "." or ".."`);
  }
  return path;
}

function baseUrl({ options }: ClientCall): URL {
  // A custom fetch may need no host at all.
  const page = (globalThis as { location?: URL }).location?.href ?? (options.fetch && "http://goats.invalid");
  try {
    const url = new URL(String(options.url ?? "") || "/", page);
    if (/^https?:/.test(url.href) && !url.username && !url.password) return url;
  } catch {
    // The platform's error would repeat the URL, which may hold a secret.
  }
  throw new TypeError("the client needs an http(s) url with no user or password");
}

export function buildUrl(call: ClientCall, wire: unknown): URL {
  const { path, query = {} } = call.binding.routes[0];
  const url = baseUrl(call);
  url.pathname =
    url.pathname.replace(/\/$/, "") +
    path.replace(/[^/]+/g, (segment) =>
      segment.replace(/\{(\*?)(.*?)\}/g, (_, rest: string, field: string) => {
        const text = pathText(call, wire, field, !!rest);
        return call.features.segments?.(text, segment) ?? text;
      }),
    );
  for (const [field, name] of Object.entries(query)) addQuery(url, name, parameter(call, wire, field));
  return url;
}

export function addQuery(url: URL, name: string, value: unknown): void {
  url.search = [url.search, ...toPairs(name, value)].filter(Boolean).join("&");
}
