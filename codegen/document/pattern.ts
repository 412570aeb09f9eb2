// JSON Schema's patterns are JavaScript's, in Unicode mode. Real documents hold those of Java, Ruby, Python and PCRE too.
import { RegExpParser, visitRegExpAST, type AST } from "@eslint-community/regexpp";

// The newest syntax that Node 20 reads.
const parser = new RegExpParser({ ecmaVersion: 2024 });

/** POSIX classes, as in `[[:alpha:]]` and Java's `\p{Alnum}`. */
const posixClasses = new Map(
  Object.entries({
    alnum: "a-zA-Z0-9",
    alpha: "a-zA-Z",
    ascii: "\\x00-\\x7f",
    blank: " \\t",
    cntrl: "\\x00-\\x1f\\x7f",
    digit: "0-9",
    graph: "!-~",
    lower: "a-z",
    print: " -~",
    punct: "!-\\/:-@\\[-`{-~",
    space: " \\t-\\r",
    upper: "A-Z",
    word: "\\w",
    xdigit: "0-9a-fA-F",
  }),
);

const anchors = new Map([
  ["\\A", "^"],
  ["\\z", "$"],
  ["\\Z", "(?=\\n?$)"],
]);
const controls = new Map([
  ["\\a", "\\x07"],
  ["\\e", "\\x1b"],
]);

const escape = String.raw`\\Q.*?(?:\\E|$)|\\[pPxu]\{[^}]*\}|\\[pP][A-Z]|\\0[0-7]{1,2}|\\.`;
// A class that is never closed is a token too. Failing there would try every way to split its escapes.
const tokens = new RegExp(
  String.raw`\[\^?\]?(?:\[:\w+:\]|${escape}|[^\]])*\]?|${escape}|\(\?P<|\(\?P=\w+\)|\{\d*,?\d*\}|.`,
  "gsu",
);
const classTokens = new RegExp(String.raw`\[:\w+:\]|${escape}|&&|.`, "gsu");
/** JavaScript reads these without complaint, and means something else by them. */
const misread = /\[:\^?[a-z]+:\]|&&\[|^\/(\^.*|.*\$)\/[a-z]*$|^\/.*[\]+*}]\/[gmsu]*i[gmsu]*$/s;

/** Translating a pattern may take time in the square of its length. */
const longestTranslated = 20_000;

function parsed(source: string): AST.Pattern | undefined {
  try {
    return parser.parsePattern(source, 0, source.length, { unicode: true });
  } catch {
    return undefined;
  }
}

/** Whether JavaScript reads the pattern, with the flag `u`, as its author meant it. */
export function isStandardPattern(source: string): boolean {
  return !misread.test(source) && parsed(source) !== undefined;
}

/** The same pattern in JSON Schema's dialect, which has no flags; `undefined` if its meaning is unsure. */
export function standardPattern(written: string): string | undefined {
  if (isStandardPattern(written)) return written;
  if (written.length > longestTranslated) return undefined;
  const [, body = written, outer = ""] = (misread.test(written) && /^\/(.*)\/([a-z]*)$/s.exec(written)) || [];
  const [prefix = "", inner = ""] = /^\(\?([a-z]+)\)/.exec(body) ?? [];
  const flags = outer + inner;
  if (/[^gimsu]/.test(flags)) return undefined;
  const parts = (body.slice(prefix.length).match(tokens) ?? []).map((token) => translated(token, flags));
  const source = parts.join("");
  const pattern = parts.includes(undefined) ? undefined : parsed(source);
  if (!pattern) return undefined;
  return flags.includes("i") ? inEitherCase(pattern) : source;
}

function translated(token: string, flags: string): string | undefined {
  if (token.startsWith("[")) return translatedClass(token);
  if (token.startsWith("\\")) return anchors.get(token) ?? translatedEscape(token, false);
  if (token.startsWith("(?P")) return token === "(?P<" ? "(?<" : `\\k<${token.slice(4, -1)}>`;
  // Python and Ruby read {,5} as a count, and PCRE as text.
  if (token.startsWith("{,")) return undefined;
  if (token === "{}" || /^[{}\]]$/.test(token)) return literally(token);
  if (token === "." && flags.includes("s")) return "[^]";
  if (flags.includes("m") && (token === "^" || token === "$")) return token === "^" ? "(?<![^\\n])" : "(?![^\\n])";
  return token;
}

function literally(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

function translatedEscape(token: string, isInClass: boolean): string | undefined {
  const [, letter = "", rest = ""] = /^\\(.?)(.*)$/su.exec(token) ?? [];
  if (letter === "Q") return isInClass ? undefined : literally(rest.replace(/\\E$/, ""));
  if (letter === "x" && rest !== "") return `\\u${rest}`;
  if (letter === "0" && rest !== "") return `\\u{${parseInt(rest, 8).toString(16)}}`;
  if (letter === "p" || letter === "P") {
    const name = rest.replace(/^\{(Is)?|\}$/g, "");
    const known = [name, `Script=${name}`].map((each) => `\\${letter}{${each}}`).find(parsed);
    const posix = posixClasses.get(name.toLowerCase());
    if (known !== undefined || posix === undefined) return known;
    return isInClass ? (letter === "p" ? posix : undefined) : `[${letter === "P" ? "^" : ""}${posix}]`;
  }
  if (/[A-Za-z\d]|^$/.test(letter)) return controls.get(token) ?? token;
  return isInClass && letter === "-" ? token : literally(letter);
}

function translatedClass(token: string): string | undefined {
  const [, start, body = ""] = /^(\[\^?)(.*)\]$/s.exec(token) ?? [];
  if (!start) return undefined;
  const members: readonly string[] = body.match(classTokens) ?? [];
  const isSet = (member = ""): boolean => /^(\\[dDsSwWpP]|\[:)/.test(member);
  // Java and Ruby nest and intersect classes.
  if (members.includes("&&") && members.includes("[")) return undefined;
  const parts = members.map((member, index) => {
    if (member.startsWith("[:")) return posixClasses.get(member.slice(2, -2));
    if (member.startsWith("\\")) return translatedEscape(member, true);
    const isBesideSet = member === "-" && (isSet(members[index - 1]) || isSet(members[index + 1]));
    return isBesideSet || member === "]" ? `\\${member}` : member;
  });
  return parts.includes(undefined) ? undefined : `${start}${parts.join("")}]`;
}

const mostFolded = 0x2ff;

/** The letters of a range in their other case, as members of a class. */
function otherCases(min: number, max: number): string {
  const codes = new Set<number>();
  for (let code = min; code <= max; code++) {
    const letter = String.fromCodePoint(code);
    for (const other of [letter.toLowerCase(), letter.toUpperCase()])
      if (other.length === 1 && other !== letter) codes.add(other.charCodeAt(0));
  }
  const runs = [...codes]
    .sort((left, right) => left - right)
    .map((code) => (codes.has(code - 1) && codes.has(code + 1) ? "-" : String.fromCharCode(code)));
  return runs.join("").replace(/-+/g, "-");
}

/** Spells out the flag `i`. */
function inEitherCase(pattern: AST.Pattern): string | undefined {
  const edits: [start: number, end: number, text: string | undefined][] = [];
  visitRegExpAST(pattern, {
    onCharacterEnter({ parent, start, end, raw, value }) {
      const others = otherCases(value, value);
      if (others === "" || parent.type === "CharacterClassRange") return;
      edits.push([start, end, parent.type === "CharacterClass" ? raw + others : `[${raw}${others}]`]);
    },
    onCharacterClassRangeEnter({ start, end, raw, min, max }) {
      edits.push([start, end, max.value - min.value > mostFolded ? undefined : raw + otherCases(min.value, max.value)]);
    },
    onCharacterSetEnter({ start, end, raw }) {
      if (/^\\p\{.*(L[lut]|Lower|Upper)/i.test(raw)) edits.push([start, end, undefined]);
    },
    onBackreferenceEnter: ({ start, end }) => edits.push([start, end, undefined]),
  });
  if (edits.some(([, , text]) => text === undefined)) return undefined;
  return edits.reduceRight((all, [start, end, text = ""]) => all.slice(0, start) + text + all.slice(end), pattern.raw);
}
