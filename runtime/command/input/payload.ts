import { isList, present, type Shape } from "../../wire/shape.js";
import { partShape } from "../../wire/text.js";
import { fromEntries, own, pathText, type Key } from "../../wire/values.js";
import type { Flag } from "../flags.js";
import type { Host } from "../host.js";
import { isRecordShape, isStructured, membersOf } from "../shapes.js";
import { UsageError } from "../usage-error.js";
import { Conformer, FileReference, isMissing, type Problem } from "./conform.js";
import { readDocument } from "./document.js";
import type { LocalFiles } from "./local-files.js";
import { isMapping, Untyped } from "./untyped.js";

export interface PayloadInput {
  readonly flags: readonly Flag[];
  /** What followed each use of a flag. */
  readonly given: ReadonlyMap<Flag, readonly string[]>;
  /** What followed `--payload`. */
  readonly document: string | undefined;
  /** Fields that a client interceptor writes. */
  readonly supplied: readonly string[];
  readonly env: Host["env"];
}

const problemsShown = 20;

/** Whether a flag's text is read as JSON or YAML, where the type takes both text and structures. */
export function isDocument(text: string, shape: Shape): boolean {
  return isStructured(shape) || (/^\s*[[{]/.test(text) && membersOf(shape).some(isStructured));
}

async function readValue(text: string, shape: Shape, flag: string, files: LocalFiles): Promise<unknown> {
  if (isDocument(text, shape)) return readDocument(text, flag, files);
  if (present(shape) !== "unknown") return new Untyped(text);
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

async function readFlag(
  { name, shape, isRawBody }: Flag,
  texts: readonly string[],
  files: LocalFiles,
): Promise<unknown> {
  const flag = `--${name}`;
  if (isList(shape)) {
    const items: unknown[][] = [];
    for (const [index, text] of texts.entries()) {
      const item = partShape(shape, index);
      const value = await readValue(text, item, flag, files);
      const isWholeList =
        Array.isArray(value) && !membersOf(item).some((member) => member === "unknown" || isList(member));
      items.push(isWholeList ? value : [value]);
    }
    return items.flat();
  }
  if (isRecordShape(shape)) {
    let record = {};
    for (const text of texts) {
      const [, key, value = ""] = /^([^{@=][^=]*)=(.*)$/s.exec(text) ?? [];
      const entries =
        key === undefined
          ? await readDocument(text, flag, files)
          : { [key]: await readValue(value, partShape(shape, key), flag, files) };
      if (entries === null) return null;
      if (!isMapping(entries)) throw new UsageError(`${flag} must be key=value, or an object in JSON or YAML`);
      record = { ...record, ...entries };
    }
    return record;
  }
  const [text = "", ...more] = texts;
  if (more.length > 0) throw new UsageError(`${flag} is given ${texts.length} times, and takes one value`);
  return isRawBody ? text.replace(/^@?/, "@") : readValue(text, shape, flag, files);
}

function withValue(tree: unknown, [key, ...rest]: readonly string[], value: unknown): unknown {
  if (key === undefined) return value;
  // What is no object stays, and is reported as such.
  if (tree !== undefined && tree !== null && !isMapping(tree)) return tree;
  return { ...tree, [key]: withValue(tree ? own(tree, key) : undefined, rest, value) };
}

/** The flag that is nearest to a place in the payload. */
export function flagAt(flags: readonly Flag[], path: readonly Key[]): Flag | undefined {
  return flags.findLast((flag) => flag.path.every((key, index) => key === path[index]));
}

function describe({ path, text }: Problem, { flags, given, document }: PayloadInput, fromEnv: readonly Flag[]): string {
  const variable = flagAt(fromEnv, path)?.variable;
  if (variable) return `${pathText(variable, path.slice(1))} ${text}`;
  const flag = flagAt(flags, path);
  if (flag?.variable && text === isMissing && path.length === 1)
    return `--${flag.name} ${text}; give it or set ${flag.variable}`;
  const isFromFlag = [...given.keys()].some((used) => flagAt([used], path));
  const place = pathText("", path).replace(/^\./, "");
  const isFromDocument = document !== undefined && !isFromFlag && text !== isMissing;
  if (!flag) return place ? `${place} in --payload ${text}` : `--payload ${text}`;
  const name = pathText(`--${flag.name}`, path.slice(flag.path.length));
  if (!isFromDocument) return `${name} ${text}`;
  return `${place || "the value"} in --payload${flag.path.length === path.length ? ` (${name})` : ""} ${text}`;
}

/** People save a request's body, which may be only one field of the payload. */
function refuseInnerObject(document: unknown, { flags }: PayloadInput): void {
  const keys = isMapping(document) ? Object.keys(document) : [];
  const isField = (...path: string[]): boolean =>
    flags.some((flag) => flag.path.length === path.length && flagAt([flag], path));
  if (keys.length === 0 || keys.some((key) => isField(key))) return;
  const holder = flags.find(({ path }) => path.length === 1 && keys.every((key) => isField(...path, key)));
  if (!holder) return;
  throw new UsageError(
    `--payload holds the fields of ${holder.path.join()} alone; write --${holder.name} in its place`,
  );
}

/** The problems that no interceptor will mend. */
export function unsupplied(problems: readonly Problem[], supplied: readonly string[], input: unknown): Problem[] {
  const absent = supplied.filter((field) => !isMapping(input) || own(input, field) === undefined);
  return problems.filter(({ path }) => !absent.includes(path[0] as string));
}

export async function openFiles(value: unknown, files: LocalFiles): Promise<unknown> {
  if (value instanceof FileReference) return files[value.kind](value.argument, "a file flag");
  if (!Array.isArray(value) && !isMapping(value)) return value;
  const entries: [string, unknown][] = [];
  for (const [key, item] of Object.entries(value)) entries.push([key, await openFiles(item, files)]);
  return Array.isArray(value) ? entries.map(([, item]) => item) : fromEntries(entries);
}

/** The payload that `--payload` and the flags say together, as the client takes it. */
export async function readPayload(shape: Shape, input: PayloadInput, files: LocalFiles): Promise<unknown> {
  let tree = input.document === undefined ? undefined : await readDocument(input.document, "--payload", files);
  const document = tree;
  const fromEnv: Flag[] = [];
  // An object's flag comes before those of its fields, which so override it.
  for (const flag of input.flags) {
    const isSaid = input.given.has(flag) || (isMapping(document) && own(document, flag.path[0] ?? "") !== undefined);
    const fallback = flag.variable && !isSaid ? input.env[flag.variable] : undefined;
    if (fallback) fromEnv.push(flag);
    const texts = fallback ? [fallback] : input.given.get(flag);
    if (texts) tree = withValue(tree, flag.path, await readFlag(flag, texts, files));
  }
  const conformer = new Conformer();
  const payload = conformer.read(tree, shape);
  const problems = unsupplied(conformer.problems, input.supplied, tree);
  if (problems.length === 0) return openFiles(payload, files);
  refuseInnerObject(document, input);
  throw new UsageError(...problems.slice(0, problemsShown).map((problem) => describe(problem, input, fromEnv)));
}
