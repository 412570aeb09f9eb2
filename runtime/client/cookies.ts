import { toEscapedText } from "../wire/text.js";
import type { Outgoing } from "./features.js";

/** A browser drops this header and sends its own cookies. */
export function writeCookie({ headers }: Outgoing, name: string, value: unknown): void {
  if (value === undefined) return;
  // Only what a cookie cannot hold stays escaped, since not every server unescapes.
  const text = Array.isArray(value)
    ? toEscapedText(value)
    : toEscapedText(value).replace(/%(2[346BF]|3[AC-F]|40|5[BDE]|60|7[B-D])/g, decodeURIComponent);
  headers.set("cookie", [headers.get("cookie"), `${name}=${text}`].filter(Boolean).join("; "));
}
