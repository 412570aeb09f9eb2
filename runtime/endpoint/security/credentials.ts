import { readBytes } from "../../wire/scalars.js";
import type { RequirementBinding, SchemeBinding } from "../descriptor.js";

export interface BasicCredentials {
  readonly username: string;
  readonly password: string;
}

/** Something was sent in the credential's place that cannot be one. */
export const malformed = Symbol("malformed");

export type Credential = string | BasicCredentials | typeof malformed;

/** The text in a scheme's place, before it is parsed. */
export type SentCredential = string | typeof malformed | undefined;

/** Who may call a method. */
export interface SecurityPolicy {
  /** Without the empty one, which `isOptional` stands for. */
  readonly alternatives: readonly RequirementBinding[];
  readonly isOptional: boolean;
  readonly schemes: readonly SchemeBinding[];
}

/** Undefined where anyone may call. */
export function securityPolicy(security: readonly RequirementBinding[] = []): SecurityPolicy | undefined {
  const alternatives = security.filter((requirement) => requirement.length > 0);
  if (alternatives.length === 0) return undefined;
  const schemes = [...new Set(alternatives.flat().map(({ scheme }) => scheme))];
  return { alternatives, isOptional: alternatives.length !== security.length, schemes };
}

const utf8 = new TextDecoder("utf-8", { fatal: true });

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
  text: SentCredential,
  others: readonly SchemeBinding[],
): Credential | undefined {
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
export function isSentByBrowser(scheme: SchemeBinding): boolean {
  return scheme.in === "cookie" || scheme.kind === "basic";
}
