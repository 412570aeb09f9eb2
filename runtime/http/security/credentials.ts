import type { SchemeBinding } from "../../wire/binding.js";
import { decodeHeader } from "../../wire/header-text.js";
import { readBytes } from "../../wire/scalars.js";
import { unescaped } from "../../wire/text.js";
import type { ServerRequest } from "../request.js";

export interface BasicCredentials {
  readonly username: string;
  readonly password: string;
}

/** Something was sent in the credential's place that cannot be one. */
export const malformed = Symbol("malformed");

export type Credential = string | BasicCredentials | typeof malformed;

const utf8 = new TextDecoder("utf-8", { fatal: true });

function sentText(scheme: SchemeBinding, request: ServerRequest): string | typeof malformed | undefined {
  if (scheme.in === "header") return decodeHeader(request.header(scheme.key) ?? "");
  if (scheme.in === "cookie") return unescaped(decodeHeader(request.cookie(scheme.key) ?? ""));
  const values = request.query.getAll(scheme.key);
  return values.length > 1 ? malformed : values[0];
}

export function readBasic(encoded: string): Credential {
  try {
    const text = utf8.decode(readBytes(encoded.padEnd(Math.ceil(encoded.length / 4) * 4, "=")));
    const colon = text.indexOf(":");
    return colon < 0 ? malformed : { username: text.slice(0, colon), password: text.slice(colon + 1) };
  } catch {
    return malformed;
  }
}

/** The scheme's credential, or undefined where none was sent. `others` are the method's schemes. */
export function readCredential(
  scheme: SchemeBinding,
  request: ServerRequest,
  others: readonly SchemeBinding[],
): Credential | undefined {
  const text = sentText(scheme, request);
  if (text === malformed) return malformed;
  if (!text) return undefined;
  if (scheme.kind === "basic") {
    const word = /^basic +/i.exec(text)?.[0] ?? "";
    return word || scheme.key.toLowerCase() !== "authorization" ? readBasic(text.slice(word.length)) : malformed;
  }
  // A password that is meant for the basic scheme beside this one is no token.
  const sharesPlace = (other: SchemeBinding): boolean =>
    other.in === scheme.in && other.key.toLowerCase() === scheme.key.toLowerCase();
  if (others.some((other) => other.kind === "basic" && sharesPlace(other)) && /^basic /i.test(text)) return malformed;
  return scheme.kind === "apiKey" ? text : text.replace(/^bearer( +|$)/i, "") || malformed;
}

/** Whether browsers send the credential by themselves, also for another site's page. */
export function isAmbient(scheme: SchemeBinding): boolean {
  return scheme.in === "cookie" || scheme.kind === "basic";
}
