// String formats whose verdict takes more than a pattern. Zod's own predicates decide.
import { stripTabAndNewline, urlHostnameOk, urlProtocolOk, validateURL } from "zod/v4/core";

export {
  isValidBase64 as isBase64,
  isValidBase64URL as isBase64Url,
  isValidCIDRv6 as isCidrv6,
  isValidCreditCard as isCreditCard,
  isValidIBAN as isIban,
  isValidIPv6 as isIpv6,
  isValidJWT as isJwt,
} from "zod/v4/core";

interface UrlRules {
  readonly hostname?: RegExp;
  readonly protocol?: RegExp;
  readonly normalize?: boolean;
}

/** The URL as Zod gives it, trimmed or normalized, or undefined where Zod refuses it. */
export function cleanUrl(text: string, rules: UrlRules = {}): string | undefined {
  const trimmed = text.trim();
  const url = validateURL(trimmed, rules);
  if (url === true) return stripTabAndNewline(trimmed);
  if (typeof url !== "object") return undefined;
  if (rules.hostname && !urlHostnameOk(url, rules.hostname)) return undefined;
  if (rules.protocol && !urlProtocolOk(url, rules.protocol)) return undefined;
  return rules.normalize ? url.href : stripTabAndNewline(trimmed);
}

export function isRegexp(source: string): boolean {
  try {
    new RegExp(source, "u");
    return true;
  } catch {
    return false;
  }
}
