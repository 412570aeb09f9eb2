import { UsageError } from "../usage-error.js";
import { readText } from "./decode-text.js";
import type { LocalFiles } from "./local-files.js";
import { Untyped } from "./untyped.js";

function syntaxError(source: string, text: string, offset: number, problem: string): UsageError {
  const lines = text.slice(0, Math.min(offset, text.trimEnd().length)).split("\n");
  return new UsageError(`${source}, line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}: ${problem}`);
}

/** Slips that come from pasting, and that a parser's own message would not explain. */
function pastingError(source: string, text: string): UsageError | undefined {
  const fence = /^\s*```/.exec(text);
  if (fence)
    return syntaxError(source, text, fence[0].length - 3, "this is a Markdown fence; remove the lines with ```");
  const space = /^[ -]*(["']?\w[\w.-]*["']?:)?\u00a0/m.exec(text);
  const problem = "this is a no-break space (U+00A0); replace it with a plain one";
  return space ? syntaxError(source, text, space.index + space[0].length - 1, problem) : undefined;
}

const jsonMends: readonly (readonly [upToFault: RegExp, mend: string])[] = [
  [/,\s*[\]}]$/, "; remove the comma before it"],
  [/[/#]$/, "; it has no comments, and YAML does"],
  [/['\u2018-\u201e]$/, '; its quotes are plain double ones, "'],
];

/** Where JSON first goes wrong. Not all of the parser's messages say, but it accepts every shorter start as unfinished. */
function jsonError(source: string, text: string): UsageError {
  const isUnfinished = (length: number): boolean => {
    try {
      JSON.parse(text.slice(0, length));
      return true;
    } catch (error) {
      const { message } = error as Error;
      return (
        message.startsWith("Unexpected end") ||
        /JSON at position (\d+)(?: \(.*\))?$/.exec(message)?.[1] === String(length)
      );
    }
  };
  let [good, bad] = [0, text.length + 1];
  while (bad - good > 1) {
    const middle = (good + bad) >> 1;
    if (isUnfinished(middle)) good = middle;
    else bad = middle;
  }
  const character = text.codePointAt(good);
  if (character === undefined) return syntaxError(source, text, good, "the JSON ends too early");
  const name = `U+${character.toString(16).toUpperCase().padStart(4, "0")}`;
  const shown = character > 0x20 && character < 0x7f ? `'${text.charAt(good)}'` : `the character ${name}`;
  const mend = jsonMends.find(([upToFault]) => upToFault.test(text.slice(0, good + 1)))?.[1] ?? "";
  return syntaxError(source, text, good, `JSON does not allow ${shown} here${mend}`);
}

async function parseYaml(text: string, source: string): Promise<unknown> {
  const { parseDocument, visit } = await import("yaml");
  const document = parseDocument(text, { merge: true, prettyErrors: false });
  const [error] = [...document.errors, ...document.warnings];
  if (error) {
    const problem = error.code === "MULTIPLE_DOCS" ? "a second document starts here; keep one" : error.message;
    throw pastingError(source, text) ?? syntaxError(source, text, error.pos[0], problem);
  }
  visit(document, {
    Alias(_place, node, ancestors) {
      const target = node.resolve(document);
      if (target && !ancestors.includes(target)) return;
      throw syntaxError(
        source,
        text,
        node.range?.[0] ?? 0,
        `*${node.source} must follow the whole value that it names`,
      );
    },
    Scalar(place, node) {
      if (node.type !== "PLAIN" || node.tag || node.source === undefined || typeof node.value === "symbol") return;
      if (place === "key") node.value = node.source;
      else if (node.value !== null) node.value = new Untyped(node.source, node.value);
    },
  });
  try {
    return document.toJS();
  } catch (failure) {
    throw new UsageError(`${source}: ${(failure as Error).message}`);
  }
}

async function parse(text: string, source: string): Promise<unknown> {
  if (text.trim() === "") throw new UsageError(`${source} is empty; it should hold JSON or YAML`);
  try {
    return JSON.parse(text);
  } catch {
    // As YAML, a slip in JSON could be read as something else. Quoted keys show that JSON was meant.
    if (/\.json$/i.test(source) || (/^[\s[]*\{\s*"/.test(text) && !/\.ya?ml$/i.test(source)))
      throw pastingError(source, text) ?? jsonError(source, text);
    return parseYaml(text, source);
  }
}

/** A flag's JSON or YAML: inline, from `@file`, or from standard input with `-`. */
export async function readDocument(argument: string, flag: string, files: LocalFiles): Promise<unknown> {
  if (argument !== "-" && !argument.startsWith("@")) return parse(argument, flag);
  const path = argument.replace(/^@/, "");
  const source = path === "-" ? "standard input" : path;
  return parse(await readText(files.chunks(path, flag), source), source);
}
