// `goats.lock.json`: every message and enum that was ever generated, with its numbers. Nothing leaves it.
import { messageForms, type MessageForm } from "../../../model/protobuf.js";
import { isPlainObject } from "../../../resolve/declaration.js";
import { sortedBy } from "../../../resolve/plain-data.js";
import { isFieldNumber } from "./options.js";

const version = 1;

/** A field, or a value of an enum. */
export interface LockedField {
  readonly number: number;
  /** As the design has it. What has no name there is described in brackets. */
  readonly name: string;
  readonly type?: string;
  readonly removed?: true;
}

export interface Locked {
  /** The named type, or the place, that it stands for. */
  readonly source: string;
  readonly form: MessageForm | "enum";
  /** Of a request or a response that is sent many times in a call. */
  readonly stream?: true;
  readonly fields: readonly LockedField[];
}

export type LockedPackage = ReadonlyMap<string, Locked>;
export type Lock = ReadonlyMap<string, LockedPackage>;

/** A name of the design as the lock has it. A bracket at the start is doubled, to keep it apart from descriptions. */
export function lockedName(name: string): string {
  return name.startsWith("(") ? `(${name}` : name;
}

/** The reverse of `lockedName`. Undefined for a description. */
export function designName(locked: string): string | undefined {
  if (!locked.startsWith("(")) return locked;
  return locked.startsWith("((") ? locked.slice(1) : undefined;
}

export function liveFields(locked: Locked | undefined): LockedField[] {
  return locked?.fields.filter(({ removed }) => !removed) ?? [];
}

/** The type of a field's items or values, or else its own. */
export function itemType({ type = "" }: LockedField): string {
  return /([\w.]+)>?$/.exec(type)?.[1] ?? "";
}

function isLocked(value: unknown): value is Locked {
  const { source, form, fields } = Object(value) as Partial<Record<keyof Locked, unknown>>;
  const isField = (field: unknown): boolean => {
    const { number, name, type } = Object(field) as Partial<Record<keyof LockedField, unknown>>;
    return isFieldNumber(number) && typeof name === "string" && (form === "enum" || typeof type === "string");
  };
  const isForm = form === "enum" || messageForms.some((known) => known === form);
  return typeof source === "string" && isForm && Array.isArray(fields) && fields.every(isField);
}

/** What a merge of two branches can leave behind. */
function mergeProblem({ fields }: Locked): string | undefined {
  const [byNumber, byName] = [new Map<number, LockedField>(), new Map<string, LockedField>()];
  for (const field of fields) {
    const { number, name, removed } = field;
    const [sameNumber, sameName] = [byNumber.get(number), removed ? undefined : byName.get(name)];
    if (sameNumber) return `gives the number ${number} to both "${sameNumber.name}" and "${name}"`;
    if (sameName) return `gives "${name}" both the numbers ${sameName.number} and ${number}`;
    byNumber.set(number, field);
    if (!removed) byName.set(name, field);
  }
  return undefined;
}

interface Refusal {
  readonly problem: string;
  readonly remedy: string;
}

/** The lock, or why its file cannot be trusted. */
export function readLock(text: string | undefined): Lock | Refusal {
  const refuse = (problem: string, remedy: string): Refusal => ({ problem, remedy });
  const restore = "Restore it from version control. After a merge, keep the lines of both sides.";
  const lock = new Map<string, LockedPackage>();
  if (text === undefined) return lock;
  let file: { version?: unknown; packages?: unknown };
  try {
    // Where two branches each added a last line, keeping both leaves no comma between them.
    file = Object(JSON.parse(text.replace(/^\ufeff/, "").replace(/\}(?=\r?\n\s*\{)/g, "},"))) as typeof file;
  } catch (error) {
    return /^<{7} /m.test(text)
      ? refuse("has a merge conflict", "Keep the lines of both sides, delete the markers, and run goats gen again.")
      : refuse(`is not JSON: ${(error as Error).message}`, restore);
  }
  if (typeof file.version === "number" && file.version > version) {
    return refuse(`has the format ${file.version}, and this goats reads only ${version}`, "Upgrade goats.");
  }
  if (file.version !== version || !isPlainObject(file.packages))
    return refuse("lacks its version or its packages", restore);
  for (const [name, definitions] of Object.entries(file.packages)) {
    if (!isPlainObject(definitions)) return refuse(`has a damaged entry for ${name}`, restore);
    const entries = new Map<string, Locked>();
    for (const [key, locked] of Object.entries(definitions)) {
      if (!/^[A-Z][A-Za-z\d]*$/.test(key) || !isLocked(locked))
        return refuse(`has a damaged entry for ${name}.${key}`, restore);
      const problem = mergeProblem(locked);
      const remedy = "Delete the line that no caller uses yet. That field then takes the next number.";
      if (problem) return refuse(`${problem} in ${name}.${key}`, remedy);
      entries.set(key, locked);
    }
    lock.set(name, entries);
  }
  return lock;
}

/** Sorted, with a line for each field, so that a change to the design changes few lines. */
export function printLock(lock: Lock): string {
  const block = (open: string, lines: readonly string[], close: string): string =>
    lines.length === 0 ? open + close : `${open}\n${lines.join(",\n").replace(/^/gm, "  ")}\n${close}`;
  const members = (value: object): string[] =>
    Object.entries(value).flatMap(([key, each]) => (each === undefined ? [] : `"${key}": ${quoted(each)}`));
  const byName = <T>(map: ReadonlyMap<string, T>, print: (value: T) => string): string =>
    block(
      "{",
      sortedBy(map, ([name]) => name).map(([name, value]) => `${quoted(name)}: ${print(value)}`),
      "}",
    );
  const definition = ({ source, form, stream, fields }: Locked): string => {
    const lines = fields
      .toSorted((left, right) => left.number - right.number)
      .map(({ number, name, type, removed }) => `{ ${members({ number, name, type, removed }).join(", ")} }`);
    return block("{", [...members({ source, form, stream }), `"fields": ${block("[", lines, "]")}`], "}");
  };
  const packages = byName(lock, (definitions) => byName(definitions, definition));
  return `${block("{", [`"version": ${version}`, `"packages": ${packages}`], "}")}\n`;
}

function quoted(value: unknown): string {
  return JSON.stringify(value).replaceAll("\u2028", "\\u2028").replaceAll("\u2029", "\\u2029");
}
