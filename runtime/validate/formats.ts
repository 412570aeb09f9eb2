// String formats whose verdict takes more than a pattern. Import only what the lowest supported Zod exports.
import { isValidBase64, isValidBase64URL, isValidJWT } from "zod/v4/core";
import { isLonger } from "./measure.js";

export {
  isValidCIDRv6 as isCidrv6,
  isValidCreditCard as isCreditCard,
  isValidIBAN as isIban,
  isValidIPv6 as isIpv6,
} from "zod/v4/core";
export { cleanUrl, urlHint } from "./url.js";

// Zod learns of bad base64 from an exception, which is slow, and a union may try each item of a long list.
const base64 = /^[A-Za-z\d+/]*={0,2}$/;

export function isBase64(data: string): boolean {
  return base64.test(data) && isValidBase64(data);
}

export function isBase64Url(data: string): boolean {
  return data.length % 4 !== 1 && isValidBase64URL(data);
}

export function isJwt(token: string, algorithm: Parameters<typeof isValidJWT>[1] = null): boolean {
  const header = token.slice(0, Math.max(token.indexOf("."), 0)).replace(/[\t\n\f\r ]/g, "");
  const isDecodable = base64.test(header) && (header.endsWith("=") ? header.length % 4 === 0 : header.length % 4 !== 1);
  // The shortest header, {"alg":1}, takes 12 characters.
  return isDecodable && header.length >= 12 && withoutStacks(() => isValidJWT(token, algorithm));
}

/** Capturing the stack is most of what a caught exception costs. */
function withoutStacks(test: () => boolean): boolean {
  const { stackTraceLimit } = Error;
  // Unlike an assignment, this does not throw where the built-ins are frozen.
  Reflect.set(Error, "stackTraceLimit", 0);
  try {
    return test();
  } finally {
    Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
  }
}

function compiles(source: string): boolean {
  return withoutStacks(() => {
    try {
      new RegExp(source, "u");
      return true;
    } catch {
      return false;
    }
  });
}

/** Holds only valid escapes, of which there are a few thousand. */
const knownProperties = new Set<string>();

/** Refuses more than 10,000 characters, unless the design's own maximum, `longest`, is higher. */
export function isRegexp(source: string, longest = 0): boolean {
  if (isLonger(source, Math.max(longest, 10_000))) return false;
  // The engine builds a set of characters for each \p{…}. Each name is tried once, and \d stands in for it.
  let plain = "";
  let from = 0;
  for (let at = source.indexOf("\\"); at >= 0; at = source.indexOf("\\", at + 2)) {
    if (source[at + 1] !== "p" && source[at + 1] !== "P") continue;
    const end = source.indexOf("}", at) + 1;
    const property = `\\p${source.slice(at + 2, end)}`;
    if (!knownProperties.has(property) && !(/^\\p\{[\w=]+\}$/.test(property) && compiles(property))) return false;
    // A slice would keep its whole request in memory.
    if (!knownProperties.has(property)) knownProperties.add(property.split("").join(""));
    plain += `${source.slice(from, at)}\\d`;
    from = end;
  }
  return compiles(plain + source.slice(from));
}
