import fc from "fast-check";
import { expect, test } from "vitest";
import * as z from "zod";
import * as formats from "../../runtime/validate/formats.js";

const jwt = (header: unknown) => `${btoa(JSON.stringify(header))}.e30.x`;
const tokens = [
  { alg: "HS256" },
  { alg: "RS256", typ: "JWT" },
  { alg: 1, typ: null },
  { typ: "JWT" },
  "long enough",
  null,
];

/** Valid texts, and those that a few edits make of them. */
function near(samples: string[], alphabet: string) {
  const edit = fc.tuple(fc.nat(60), fc.nat(1), fc.constantFrom("", ...alphabet));
  return fc.tuple(fc.constantFrom(...samples), fc.array(edit, { maxLength: 2 })).map(([sample, edits]) =>
    edits.reduce((text, [place, cut, added]) => {
      const at = place % (text.length + 1);
      return text.slice(0, at) + added + text.slice(at + cut);
    }, sample),
  );
}

test.each([
  ["base64", formats.isBase64, z.base64(), ["", "YQ==", "YWI=", "YWJj"], "=A+/-_ \n"],
  ["base64url", formats.isBase64Url, z.base64url(), ["", "YQ", "YWI", "YWJj"], "=A+/-_ \n"],
  ["ipv6", formats.isIpv6, z.ipv6(), ["::", "::1.2.3.4", "2001:DB8::1", "1:2:3:4:5:6:7:8"], ":.0fg@]\n%"],
  ["cidrv6", formats.isCidrv6, z.cidrv6(), ["::/0", "2001:db8::/32", "::1/128"], ":/0129 -"],
  ["credit card", formats.isCreditCard, z.creditCard(), ["4242 4242 4242 4242", "378282246310005"], "0123456789 -"],
  ["IBAN", formats.isIban, z.iban(), ["DE89370400440532013000", "GB82WEST12345698765432"], "0123456789AZa "],
  ["JWT", formats.isJwt, z.jwt(), tokens.map(jwt), ".=Ae \n"],
  [
    "JWT of one algorithm",
    (text: string) => formats.isJwt(text, "HS256"),
    z.jwt({ alg: "HS256" }),
    tokens.map(jwt),
    ".=A",
  ],
])("%s is judged as Zod judges it", (_name, accepts, schema, samples, alphabet) => {
  const texts = fc.sample(near(samples, alphabet), { seed: 1, numRuns: 2000 });
  expect(texts.filter((text) => accepts(text) !== schema.safeParse(text).success)).toEqual([]);
  expect(new Set(texts.map((text) => accepts(text))).size).toBe(2);
});
