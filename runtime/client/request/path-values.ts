import type { Binding } from "../../wire/binding.js";
import { toEscapedText } from "../../wire/text.js";
import { own, type Values } from "../../wire/values.js";
import { segmentText } from "./url.js";

/**
 * A path parameter's text, with a wildcard's slashes kept. `segment` starts at the parameter. A server ends the
 * parameter at the first text that leads to the next one, so that text alone is escaped: the dot of `{file}.{ext}`.
 */
export function pathValues(value: unknown, segment: string): string | undefined {
  if (segment.startsWith("{*")) {
    const rest = toEscapedText(value).replaceAll("%2F", "/");
    return /(^|\/)\.\.?(\/|$)/.test(rest) ? undefined : rest;
  }
  const text = segmentText(value);
  const delimiter = /\}([^{]+)\{/.exec(segment)?.[1];
  if (text === undefined || delimiter === undefined) return text;
  const whole = text + delimiter;
  return text.replace(/%..|./g, (piece, at: number) =>
    piece.length === 1 && whole.startsWith(delimiter, at)
      ? `%${piece.charCodeAt(0).toString(16).toUpperCase()}`
      : piece,
  );
}

/** The method with the first of its routes whose path the payload can fill. */
export function fillableRoute(binding: Binding, payload: unknown): Binding {
  const route = binding.routes.find(({ path }) =>
    (path.match(/[^{*]+(?=\})/g) ?? []).every((field) => own(Object(payload) as Values, field) !== undefined),
  );
  return route ? { ...binding, routes: [route] } : binding;
}
