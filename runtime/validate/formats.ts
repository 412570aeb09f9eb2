// String formats whose verdict takes more than a pattern. Each accepts what Zod does, and none loads it.
import type { Values } from "../wire/values.js";
import { isLonger } from "./measure.js";

export { cleanUrl, urlHint } from "./url.js";

const base64 = /^[A-Za-z\d+/]*={0,2}$/;

export function isBase64(data: string): boolean {
  return data.length % 4 === 0 && base64.test(data);
}

export function isBase64Url(data: string): boolean {
  return data.length % 4 !== 1 && /^[\w-]*$/.test(data);
}

export function isIpv6(address: string): boolean {
  // The URL parser would skip a line break, and take an `@` for the end of a user name.
  return /^[\da-f:.]+$/i.test(address) && URL.canParse(`http://[${address}]`);
}

export function isCidrv6(range: string): boolean {
  const [, address, bits] = /^([^/]*)\/(0|[1-9]\d{0,2})$/.exec(range) ?? [];
  return address !== undefined && Number(bits) <= 128 && isIpv6(address);
}

/** 12 to 19 digits that pass Luhn's check. */
export function isCreditCard(text: string): boolean {
  if (!/^(\d[ -]?){11,18}\d$/.test(text)) return false;
  const digits = Array.from(text.replace(/\D/g, ""), Number).reverse();
  const weighted = digits.map((digit, place) => (place % 2 === 0 ? digit : digit * 2 - (digit > 4 ? 9 : 0)));
  return weighted.reduce((sum, digit) => sum + digit) % 10 === 0;
}

/** ISO 13616: with its first four characters moved to the end, and A to Z as 10 to 35, it leaves 1 modulo 97. */
export function isIban(text: string): boolean {
  const checksum = Number(text.slice(2, 4));
  if (!/^[A-Z]{2}\d\d[A-Z\d]{11,30}$/.test(text) || checksum < 2 || checksum > 98) return false;
  const values = Array.from(text.slice(4) + text.slice(0, 4), (character) => parseInt(character, 36));
  return values.reduce((rest, value) => (rest * (value < 10 ? 10 : 100) + value) % 97, 0) === 1;
}

/** Looks at the header alone, and verifies nothing. */
export function isJwt(token: string, algorithm: string | null = null): boolean {
  const parts = token.split(".", 4);
  const header = parts[0]?.replace(/[\t\n\f\r ]/g, "") ?? "";
  // An exception is slow, and a union may try each item of a long list.
  const isDecodable = base64.test(header) && (header.endsWith("=") ? header.length % 4 === 0 : header.length % 4 !== 1);
  // The shortest header, {"alg":1}, takes 12 characters.
  if (parts.length !== 3 || !isDecodable || header.length < 12) return false;
  return withoutStacks(() => {
    try {
      const { typ = "JWT", alg } = JSON.parse(atob(header)) as Values;
      return typ === "JWT" && (algorithm ? alg === algorithm : Boolean(alg));
    } catch {
      return false;
    }
  });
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
