import type { Check, Pattern, Predicate } from "../../model/types.js";
import { textMatching } from "./pattern.js";
import type { Random } from "./random.js";
import { dateTime, email, hostname, ipv4, lettersAndDigits, phone, uuid, word, type Maker } from "./vocabulary.js";

const base64url = (text: string): string => btoa(text).replace(/=/g, "").replace(/\+/g, "-").replace(/\//g, "_");

/** Formats that a pattern decides. Where an option of the format refuses these, the pattern makes the text. */
const plausible = new Map<string, Maker>([
  ["email", email],
  ["guid", uuid],
  ["hostname", hostname],
  ["ipv4", ipv4],
  ["cidrv4", (random) => `10.${random.integer(0, 255)}.0.0/16`],
  ["e164", phone],
  ["date", (random) => dateTime(random).slice(0, 10)],
  ["time", (random) => dateTime(random).slice(11, 19)],
  ["datetime", dateTime],
  ["duration", (random) => `PT${random.integer(1, 59)}M`],
  ["emoji", (random) => random.pick(["🎉", "🍇", "🐐", "👍"])],
  ["cuid", (random) => `c${random.text(lettersAndDigits, 24)}`],
  ["cuid2", (random) => `t${random.text(lettersAndDigits, 23)}`],
]);

function cardNumber(random: Random, length: number): string {
  const digits = `4${random.text("0123456789", length - 2)}`;
  let sum = 0;
  for (let at = 0; at < digits.length; at++) {
    const digit = Number(digits[digits.length - 1 - at]) * (at % 2 === 0 ? 2 : 1);
    sum += digit > 9 ? digit - 9 : digit;
  }
  return digits + String((10 - (sum % 10)) % 10);
}

function iban(random: Random, length: number): string {
  const account = random.text("0123456789", length - 4);
  // 1314 is DE in digits.
  return `DE${String(98n - (BigInt(`${account}131400`) % 97n)).padStart(2, "0")}${account}`;
}

function passing(format: Predicate, algorithm: string, random: Random, length: number | undefined): string {
  const letters = (count: number): string => random.text(lettersAndDigits, Math.max(count, 0));
  const size = (usual: number, min: number, max: number): number => Math.min(Math.max(length ?? usual, min), max);
  const groups = (): string =>
    Array.from({ length: 8 }, () => random.text("123456789abcdef", random.integer(1, 4))).join(":");
  switch (format) {
    case "ipv6":
      return length === undefined ? `2001:db8::${random.integer(1, 9999)}` : length < 15 ? "::1" : groups();
    case "cidrv6":
      return length === undefined
        ? `2001:db8:${random.integer(1, 9999)}::/48`
        : length < 18
          ? "::/0"
          : `${groups()}/64`;
    case "base64":
      return btoa(length === undefined ? word(random) : letters(Math.round(length / 4) * 3));
    case "base64url":
      return base64url(length === undefined ? word(random) : letters(Math.floor((length * 3) / 4)));
    case "jwt": {
      const signed = `${base64url(JSON.stringify({ alg: algorithm }))}.${base64url("{}")}.`;
      return signed + letters(length === undefined ? 43 : length - signed.length);
    }
    case "credit_card":
      return cardNumber(random, size(16, 12, 19));
    case "iban":
      return iban(random, size(22, 15, 34));
    case "regexp":
      return length === undefined ? `^${word(random)}` : letters(length);
  }
}

function url(check: Check & { kind: "url" }, random: Random, length: number | undefined): string {
  const part = (pattern: Pattern | undefined, usual: string): string =>
    !pattern || new RegExp(pattern.source, pattern.flags).test(usual) ? usual : textMatching(pattern, random);
  const host = part(check.hostname, length !== undefined && length < 20 ? "a.io" : "example.com");
  const origin = `${part(check.protocol, "https")}://${host}/`;
  return (
    origin + (length === undefined ? word(random) : random.text(lettersAndDigits, Math.max(length - origin.length, 0)))
  );
}

/** Text in the format that a check asks for, near a length if one is given. Undefined for other checks. */
export function formatted(check: Check, random: Random, length?: number): string | undefined {
  // The pattern of one version of UUID has that digit by itself.
  if (check.kind === "format" && check.format === "uuid")
    return uuid(random, /\}-(\d)\[/.exec(check.pattern.source)?.[1]);
  // JSON Schema's time, which an imported design has, needs the offset that Zod's refuses.
  if (
    check.kind === "format" &&
    check.format === "time" &&
    new RegExp(check.pattern.source, check.pattern.flags).test("09:30:00Z")
  ) {
    return dateTime(random).slice(11);
  }
  if (check.kind === "format") return plausible.get(check.format)?.(random);
  if (check.kind === "predicate") return passing(check.format, check.algorithm ?? "HS256", random, length);
  return check.kind === "url" ? url(check, random, length) : undefined;
}
