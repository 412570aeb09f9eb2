// Says why `JSON.parse` refused a text. The engines' own messages differ, often lack the place, and quote the caller.

/** What may come next. After a value, that is the end or the rest of the array or the object. */
type Expected = "value" | "valueOrClose" | "key" | "keyOrClose" | "colon" | "rest";

type Mistake = readonly [at: number, problem: string];

const scalar = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?![\w.])/y;
const escape = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;

/** What JavaScript or Python takes, and JSON does not. */
const borrowed: readonly (readonly [RegExp, string])[] = [
  [/\/[/*]|#/y, "JSON has no comments"],
  [/NaN\b/y, "JSON has no NaN"],
  [/[+-]?Infinity\b/y, "JSON has no Infinity"],
  [/undefined\b/y, "JSON has no undefined"],
  [/(?:True|False|None)\b/y, "write true, false or null"],
  [/['“”]/y, "a string needs straight double quotes"],
];

/** Where a match that starts at `at` ends, or 0. */
function matchEnd(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : 0;
}

function stringEnd(text: string, start: number): number | Mistake {
  for (let at = start + 1; at < text.length;) {
    const character = text.charAt(at);
    if (character === '"') return at + 1;
    if (character < " ") return [at, "a line break or a control character in a string must be escaped"];
    const next = character === "\\" ? matchEnd(escape, text, at) : at + 1;
    if (!next) return [at, "this escape is not valid; write a backslash as \\\\"];
    at = next;
  }
  return [start, "this string is never closed"];
}

function describe(text: string, at: number, expected: Expected, closer: string | undefined): string {
  if (at === text.length) return "it ends too soon";
  const known = borrowed.find(([pattern]) => matchEnd(pattern, text, at));
  if (known) return known[1];
  if (expected === "colon") return "expected a colon";
  if (expected === "rest") return closer ? `expected a comma or ${closer}` : "text follows the value";
  if (text[at] === closer && text.slice(0, at).trimEnd().endsWith(",")) return `no comma may come before ${closer}`;
  if (expected.startsWith("key")) return "expected a key in double quotes";
  return /[\d+.-]/.test(text.charAt(at)) ? "this number is not valid" : "expected a value";
}

function findMistake(text: string): Mistake {
  const closers: string[] = [];
  let expected = "value" as Expected;
  for (let at = 0; ;) {
    const character = text.charAt(at);
    const closer = closers.at(-1);
    const wantsValue = expected === "value" || expected === "valueOrClose";
    let end: number | Mistake = at + 1;
    if (character === " " || character === "\n" || character === "\r" || character === "\t") {
      at = end;
      continue;
    }
    if (character === closer && (expected === "rest" || expected.endsWith("OrClose"))) {
      closers.pop();
      expected = "rest";
    } else if (character === "," && expected === "rest" && closer) expected = closer === "}" ? "key" : "value";
    else if (character === ":" && expected === "colon") expected = "value";
    else if (character === '"' && expected !== "rest" && expected !== "colon") {
      end = stringEnd(text, at);
      expected = wantsValue ? "rest" : "colon";
    } else if (wantsValue && (character === "{" || character === "[")) {
      closers.push(character === "{" ? "}" : "]");
      expected = character === "{" ? "keyOrClose" : "valueOrClose";
    } else if (wantsValue && (end = matchEnd(scalar, text, at))) expected = "rest";
    else return [at, describe(text, at, expected, closer)];
    if (typeof end !== "number") return end;
    at = end;
  }
}

/** For a text that is not JSON: `at position 7 (line 1, column 8): JSON has no NaN`. */
export function explainSyntax(text: string): string {
  const [position, problem] = findMistake(text);
  let line = 1;
  let lineStart = 0;
  for (let at = text.indexOf("\n"); at >= 0 && at < position; at = text.indexOf("\n", at + 1)) {
    line++;
    lineStart = at + 1;
  }
  return `at position ${position} (line ${line}, column ${position - lineStart + 1}): ${problem}`;
}
