import { expect, test } from "vitest";
import { standardPattern } from "../../codegen/document/pattern.js";

test.each([
  [String.raw`^[\p{L}\_ ]+$`, ["Anna", "Zoë_a b"], ["p{L}", "1"]],
  [String.raw`\A[a-z]+\z`, ["abc"], ["Aabcz", "abc\n"]],
  [String.raw`\Aa\Z`, ["a", "a\n"], ["a\nb"]],
  ["/^[a-z]+$/i", ["abc", "Anna"], ["a1", "/abc/i"]],
  [String.raw`/^\d+\/x$/`, ["1/x"], ["1/X"]],
  ["(?i)^(yes|[^a-c])$", ["YES", "Yes", "d"], ["B", "b"]],
  ["(?s)^a.b$", ["a\nb"], ["ab"]],
  ["(?m)^b$", ["a\nb\nc"], ["ab"]],
  ["^[[:alpha:][:digit:]]+$", ["a1"], [":", "a]"]],
  [String.raw`^\p{Alnum}[\p{XDigit}]\P{Digit}$`, ["zfx"], ["zzx", "zf1"]],
  [String.raw`^\pL\p{IsLatin}\p{Han}$`, ["яa山"], ["яя山"]],
  ["^(?P<x>a|b)(?P=x)$", ["aa"], ["ab"]],
  [String.raw`^\Qa.b\E\x{1F600}\e\040$`, ["a.b😀\x1b "], ["axb😀\x1b "]],
  [String.raw`^[\w-.]+\@\-{x}]$`, ["a-.@-{x}]"], ["a,@-{x}]"]],
  [String.raw`^[]a]\:$`, ["]:", "a:"], ["b:"]],
  ["/api/", ["/api/v1"], ["api"]],
])("%s keeps its meaning", (written, matching, others) => {
  const pattern = new RegExp(standardPattern(written)!, "u");
  expect([...matching, ...others].filter((text) => pattern.test(text))).toEqual(matching);
});

test.each([
  ...["(?>a)b", "a++", "(?x) a", "a(?i)b", "(?i:a)b", "[a-z&&[^b]]", "a{,5}", "(a", "[[:nope:]]"],
  ...[String.raw`\h+`, String.raw`\p{InGreek}`, String.raw`(?i)(a)\1`, String.raw`(?i)\p{Lu}`, "a\\"],
])("%s is not guessed at", (written) => {
  expect(standardPattern(written)).toBeUndefined();
});

test("a pattern that would take for ever is not translated", () => {
  expect(standardPattern("[" + "\\w\\p{L}".repeat(100))).toBeUndefined();
  expect(standardPattern("(?i)" + "a".repeat(1_000_000))).toBeUndefined();
});
