import { Composer, isAlias, isCollection, isMap, isPair, isScalar, Lexer, LineCounter, Parser, type CST } from "yaml";
import { DocumentError, limits } from "./errors.js";

/** Above this size, the YAML parser takes seconds to locate a syntax error in JSON. */
const longestRetried = 1_000_000;

/** Reads JSON or YAML, whichever the text is. */
export function parse(text: string, name: string): unknown {
  const value = parseJson(text, name) ?? parseYaml(text.replace(/\r(?!\n)/g, "\n"), name);
  if (isDeeperThan(value, limits.depth)) throw tooDeep(name);
  return value;
}

// JSON is YAML too. JSON.parse is a hundred times as fast, but only the YAML parser gives an error's line.
function parseJson(text: string, name: string): unknown {
  if (!/^\s*[[{]/.test(text)) return undefined;
  if (hasDeepBrackets(text)) throw tooDeep(name);
  try {
    return JSON.parse(text);
  } catch (cause) {
    if (text.length <= longestRetried || !/^\s*\{\s*"/.test(text)) return undefined;
    throw new DocumentError(`${name} is not valid JSON. ${(cause as Error).message}.`, { cause });
  }
}

// Check the depth first: JSON.parse would build every level before we could.
function hasDeepBrackets(json: string): boolean {
  let depth = 0;
  let isInString = false;
  for (let index = 0; index < json.length && depth <= limits.depth; index++) {
    const character = json[index];
    if (character === '"') isInString = !isInString;
    else if (isInString) index += Number(character === "\\");
    else if (character === "[" || character === "{") depth++;
    else if (character === "]" || character === "}") depth--;
  }
  return depth > limits.depth;
}

/** The YAML parser's tokens, up to the first that is nested too deep. */
function* tokensOf(text: string, name: string, lineCounter: LineCounter): Generator<CST.Token> {
  const parser = new Parser(lineCounter.addNewLine);
  lineCounter.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    // The stack also holds the document and a scalar.
    if (parser.stack.length > limits.depth + 2) throw tooDeep(name);
  }
  yield* parser.end();
}

function parseYaml(text: string, name: string): unknown {
  const lineCounter = new LineCounter();
  const refuse = (offset: number, message: string): DocumentError => {
    const { line, col } = lineCounter.linePos(offset);
    return new DocumentError(`${name}:${line}:${col}: ${message}`);
  };
  const stray = /^\s*(```|\/\/|\/\*|<)/.exec(text)?.[1];
  if (stray)
    throw new DocumentError(
      `${name} starts with ${stray}, which is not JSON or YAML. Remove what is not the document.`,
    );
  // The parser's own check for repeated keys takes quadratic time.
  const composer = new Composer({
    merge: true,
    uniqueKeys: false,
    logLevel: "error",
    schema: "core",
    resolveKnownTags: false,
  });
  const [document, second] = composer.compose(tokensOf(text, name, lineCounter));
  if (!document) return undefined;
  if (second) throw refuse(second.range[0], "a second YAML document starts here. Keep one a file.");
  const [error] = document.errors;
  if (error) throw refuse(error.pos[0], `this is not valid JSON or YAML. ${error.message}.`);

  const anchorSizes = new Map<string, number>();
  let aliased = 0;
  const measure = (node: unknown, depth: number): number => {
    if (depth > limits.depth) throw tooDeep(name);
    if (isPair(node)) return measure(node.key, depth) + measure(node.value, depth);
    if (isAlias(node)) {
      const size = anchorSizes.get(node.source);
      const offset = node.range?.[0] ?? 0;
      if (size === undefined)
        throw refuse(
          offset,
          `the alias *${node.source} names no anchor that ends before it. For recursion, write a $ref.`,
        );
      aliased += size;
      if (aliased <= limits.aliasedValues) return size;
      throw refuse(
        offset,
        `the aliases stand for more than ${limits.aliasedValues} values, which is the limit. Write a $ref in their place.`,
      );
    }
    if (!isScalar(node) && !isCollection(node)) return 1;
    if (node.anchor) anchorSizes.delete(node.anchor);
    if (isMap(node)) refuseRepeatedKeys(node.items, refuse);
    let size = 1;
    if (isCollection(node)) for (const item of node.items) size += measure(item, depth + 1);
    if (node.anchor) anchorSizes.set(node.anchor, size);
    return size;
  };
  measure(document.contents, 0);
  // Keep unquoted versions as text: `1.0` and `2.10` must not become 1 and 2.1.
  const version = document.getIn(["info", "version"], true);
  if (isScalar(version) && typeof version.value === "number") version.value = version.source;
  try {
    return document.toJS({ maxAliasCount: -1 });
  } catch (cause) {
    throw new DocumentError(`${name}: this is not valid YAML. ${(cause as Error).message}.`, { cause });
  }
}

function refuseRepeatedKeys(
  pairs: readonly { key: unknown }[],
  refuse: (offset: number, message: string) => Error,
): void {
  const seen = new Set<string>();
  for (const { key } of pairs) {
    if (!isScalar(key) || typeof key.value === "symbol") continue;
    const spelling = String(key.value);
    if (seen.has(spelling))
      throw refuse(key.range?.[0] ?? 0, `the key ${JSON.stringify(spelling)} is there twice. Remove one.`);
    seen.add(spelling);
  }
}

function isDeeperThan(value: unknown, depth: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return depth === 0 || Object.values(value).some((member) => isDeeperThan(member, depth - 1));
}

function tooDeep(name: string): DocumentError {
  return new DocumentError(
    `${name} is nested more than ${limits.depth} levels deep, which is the limit. Move inner schemas to components.`,
  );
}
