import { inspect } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { redacted } from "../../../runtime/log/redact.js";
import { maskOf } from "../../../runtime/log/secrets.js";

const secret = 'hunter2 /+="é&x';
const mask = maskOf([secret]);
const base64 = (text, form = "base64") => Buffer.from(text).toString(form);

test.each([
  ["itself", secret],
  ["percent-coding", encodeURIComponent(secret)],
  ["percent-coding in lower case", encodeURIComponent(secret).toLowerCase()],
  ["partial percent-coding", encodeURI(secret)],
  ["double percent-coding", encodeURIComponent(encodeURIComponent(secret))],
  ["a form", new URLSearchParams({ "": secret }).toString().slice(1)],
  ["JSON", JSON.stringify(secret).slice(1, -1)],
  ["Go's and PHP's JSON", String.raw`hunter2 \/+=\"\u00e9\u0026x`],
  ["HTML", "hunter2 &#x2F;&#43;=&quot;é&amp;x"],
  ["base64", base64(secret)],
  ["base64url", base64(secret, "base64url")],
  ["base64 in a URL", encodeURIComponent(base64(secret))],
])("a secret is found as %s", (_, spelled) => {
  expect(mask(`at 100%25 <${spelled}> \\" <${spelled}>`)).toBe(`at 100%25 <***> \\" <***>`);
});

test("a secret is found at any offset of a longer base64 text", () => {
  const texts = [fc.string(), fc.string({ minLength: 8, unit: "grapheme" }), fc.string()];
  const property = fc.property(...texts, (before, inner, after) => {
    const masked = maskOf([inner])(base64(before + inner + after));
    expect(masked).toContain("***");
    expect(masked.length).toBeLessThanOrEqual(base64(before + after).length + 8);
  });
  fc.assert(property, { seed: 1 });
});

class Holder {
  value;
  constructor(value) {
    this.value = value;
  }
}

class Sealed extends Error {
  #value;
  constructor(value) {
    super("sealed");
    this.#value = value;
  }
  toJSON() {
    return { value: this.#value };
  }
}

const token = "hunter2-token";

test.each([
  ["an instance", new Holder(token)],
  ["a bare object", Object.assign(Object.create(null), { token })],
  ["a Map", new Map([[token, new Set([token])]])],
  ["a key", { [token]: 1 }],
  ["a symbol's value", { [Symbol("held")]: token }],
  ["a URL", new URL(`https://example.com/?t=${token}`)],
  ["a query with a repeated key", new URLSearchParams(`t=${token}&t=other`)],
  ["a Request", new Request("https://example.com", { headers: { "x-token": token } })],
  ["bytes", Buffer.from(token)],
  ["a private field", new Sealed(token)],
  ["a long chain of causes", Array.from({ length: 100 }).reduce((cause) => new Error("outer", { cause }), token)],
])("a secret in %s is hidden, and the original is left alone", (_, held) => {
  const printed = (value) =>
    inspect(value, { depth: null }) +
    JSON.stringify(value, (_, part) =>
      part instanceof Uint8Array || part?.type === "Buffer" ? Buffer.from(part).toString() : part,
    );
  const error = Object.assign(new RangeError("failed"), { held });
  const copy = redacted(error, maskOf([token]));
  expect(printed(error)).toContain(token);
  expect(printed(copy)).not.toContain(token);
  expect(copy).toBeInstanceOf(RangeError);
  expect(copy.stack).toBe(error.stack);
});

test("a value with no secret stays the same object, whatever it holds", () => {
  const error = Object.assign(new Error("failed"), {
    at: new Date(),
    url: new URL("https://example.com"),
    held: new Holder(1),
  });
  error.held.value = error;
  expect(redacted(error, mask)).toBe(error);
});

test("an upload that an error holds is left out rather than searched", () => {
  const error = Object.assign(new Error("failed"), { data: new Uint8Array(2 ** 21) });
  expect(redacted(error, mask).data).toBe("[2097152 bytes]");
});

test("a long secret is found, also in a text that nearly matches it at each place", () => {
  const long = `${"a".repeat(7000)}b${"a".repeat(7000)}`;
  expect(maskOf([long])(`<${long}>`)).toBe("<***>");
  // Comparing the whole secret at each place would take 10^10 steps.
  expect(maskOf([long])(`<${"a".repeat(1e6)}`)).toMatch(/^<\*+a+$/);
});

test("bytes that are not UTF-8 hide no escape after them", () => {
  expect(maskOf(["hunter2"])("%c0%80 %c3%68unter2 %ed%a0%80")).toBe("%c0%80 %c3*** %ed%a0%80");
});

test("a long text stays whole, unless it is slow to search, and its cut shows no half of a secret", () => {
  const start = "x".repeat(8190);
  expect(mask(`${start.repeat(100)}${secret}%20.`)).toBe(`${start.repeat(100)}***%20.`);
  const slow = `${start}${encodeURIComponent(secret)}${"%41".repeat(30_000)}${secret}`;
  expect(mask(slow)).toBe(`${start}***… (${slow.length - 8192} more)`);
});
