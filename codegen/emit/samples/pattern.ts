import { RegExpParser, type AST } from "@eslint-community/regexpp";
import type { Pattern } from "../../model/types.js";
import type { Random } from "./random.js";
import { lettersAndDigits } from "./vocabulary.js";

export interface TextOptions {
  /** In code points. */
  readonly length?: number | undefined;
  /** Use every kind of character, and write out what lookaheads ask for, as rules for passwords need. */
  readonly varied?: boolean;
}

type Characters = AST.CharacterClass | AST.CharacterSet | AST.ExpressionCharacterClass;

const plainPool = Array.from(lettersAndDigits + lettersAndDigits.slice(0, 26).toUpperCase());
const asciiPool = Array.from({ length: 95 }, (_, index) => String.fromCharCode(index + 32));
const parsed = new Map<string, AST.Pattern>();
const pools = new Map<string, readonly string[]>();

function parse({ source, flags }: Pattern): AST.Pattern {
  const key = `${flags}/${source}`;
  let tree = parsed.get(key);
  if (!tree) {
    const options = { unicode: flags.includes("u"), unicodeSets: flags.includes("v") };
    parsed.set(key, (tree = new RegExpParser().parsePattern(source, 0, source.length, options)));
  }
  return tree;
}

function beyondAscii(member: RegExp): string[] {
  const found: string[] = [];
  for (let code = 0xa1; code < 0x20000 && found.length < 16; code = code === 0xd7ff ? 0xe000 : code + 1) {
    if (member.test(String.fromCodePoint(code))) found.push(String.fromCodePoint(code));
  }
  if (found.length > 0) return found;
  return Array.from({ length: 0xa1 }, (_, code) => String.fromCharCode(code)).filter((text) => member.test(text));
}

/** The most readable members of a class. The engine itself says what is in it, whatever its syntax. */
function poolOf({ raw }: Characters, flags: string, varied: boolean): readonly string[] {
  const key = `${String(varied)}/${flags}/${raw}`;
  let pool = pools.get(key);
  if (!pool) {
    const member = new RegExp(`^${raw}$`, flags);
    pool = varied ? [] : plainPool.filter((text) => member.test(text));
    if (pool.length === 0) pool = asciiPool.filter((text) => member.test(text));
    if (pool.length === 0) pool = beyondAscii(member);
    pools.set(key, pool);
  }
  return pool;
}

function shortest(node: AST.Element | AST.Pattern): number {
  if (node.type === "Assertion" || node.type === "Backreference") return 0;
  if (node.type === "Quantifier") return node.min * shortest(node.element);
  if (!("alternatives" in node)) return 1;
  return Math.min(...node.alternatives.map(({ elements }) => elements.reduce((sum, part) => sum + shortest(part), 0)));
}

/** Text that follows a pattern. Assertions are not solved, so the caller tests it, and tries again. */
export function textMatching(pattern: Pattern, random: Random, { length, varied = false }: TextOptions = {}): string {
  const tree = parse(pattern);
  const captured = new Map<AST.CapturingGroup, string>();
  const isGreedy = random.fraction() < 0.5;
  let spare = length === undefined ? undefined : Math.max(length - shortest(tree), 0);

  function repeats({ min, max, element }: AST.Quantifier): number {
    if (spare === undefined) return Math.min(max, min + random.integer(max > 1 && min < 2 ? 1 : 0, varied ? 2 : 5));
    const size = Math.max(shortest(element), 1);
    const most = Math.min(max - min, Math.floor(spare / size));
    const extra = isGreedy ? most : random.integer(0, most);
    spare -= extra * size;
    return min + extra;
  }

  function choose(alternatives: readonly AST.Alternative[]): string {
    return random.pick(alternatives).elements.map(write).join("");
  }

  function write(node: AST.Element): string {
    switch (node.type) {
      case "Character":
        return String.fromCodePoint(node.value);
      case "Quantifier":
        return Array.from({ length: repeats(node) }, () => write(node.element)).join("");
      case "Group":
        return choose(node.alternatives);
      case "CapturingGroup":
        captured.set(node, choose(node.alternatives));
        return captured.get(node) ?? "";
      case "Backreference":
        return [node.resolved]
          .flat()
          .map((group) => captured.get(group) ?? "")
          .join("");
      case "Assertion":
        return varied && isGreedy && "negate" in node && !node.negate && "alternatives" in node
          ? choose(node.alternatives)
          : "";
      default: {
        const pool = poolOf(node, pattern.flags.replace(varied ? /m/g : /[im]/g, ""), varied);
        return pool.length === 0 ? "" : random.pick(pool);
      }
    }
  }

  return choose(tree.alternatives);
}
