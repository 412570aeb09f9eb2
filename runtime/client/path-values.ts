import { fieldShape, open } from "../wire/shape.js";
import { toEscapedText } from "../wire/text.js";
import type { ClientCall } from "./features.js";

/** A path parameter's text, with a wildcard's slashes kept and the delimiters of `{file}.{ext}` escaped. */
export function pathValues({ binding }: ClientCall, value: unknown, field: string, segment: string): string {
  // The server fills other defaults, but a path cannot leave a value out.
  const shape = open(fieldShape(binding.payload, field) ?? "unknown") as { default?: unknown };
  const text = toEscapedText(value ?? shape.default ?? "");
  // Dots stay as they are, so that the caller's check sees them.
  if (/^\.\.?$/.test(text)) return text;
  if (segment.startsWith("{*")) return text.replaceAll("%2F", "/");
  const delimiters = segment.replace(/\{.*?\}/g, "");
  return text.replace(/%..|./g, (piece) =>
    piece.length === 1 && delimiters.includes(piece) ? `%${piece.charCodeAt(0).toString(16).toUpperCase()}` : piece,
  );
}
