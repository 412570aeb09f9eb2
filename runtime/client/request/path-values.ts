import type { Binding } from "../../wire/binding.js";
import { toEscapedText } from "../../wire/text.js";
import { own, type Values } from "../../wire/values.js";
import { segmentText } from "./url.js";

/** A path parameter's text, with a wildcard's slashes kept and the delimiters of `{file}.{ext}` escaped. */
export function pathValues(value: unknown, segment: string): string | undefined {
  if (segment.startsWith("{*")) {
    const rest = toEscapedText(value).replaceAll("%2F", "/");
    return /(^|\/)\.\.?(\/|$)/.test(rest) ? undefined : rest;
  }
  const delimiters = segment.replace(/\{.*?\}/g, "");
  return segmentText(value)?.replace(/%..|./g, (piece) =>
    piece.length === 1 && delimiters.includes(piece) ? `%${piece.charCodeAt(0).toString(16).toUpperCase()}` : piece,
  );
}

/** The method with the first of its routes whose path the payload can fill. */
export function fillableRoute(binding: Binding, payload: unknown): Binding {
  const route = binding.routes.find(({ path }) =>
    (path.match(/[^{*]+(?=\})/g) ?? []).every((field) => own(Object(payload) as Values, field) !== undefined),
  );
  return route ? { ...binding, routes: [route] } : binding;
}
