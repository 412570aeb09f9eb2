import { isPropertyName } from "./identifiers.js";
import { braces, fitsLine, list, tall } from "./layout.js";

// Line separators, and the marks that reorder text in an editor, would hide what the code does.
const invisible = /[\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069\ufeff]/g;

const needsNoEscape = /^[ !#-[\]-~]*$/;
const inherited = new Set(Object.getOwnPropertyNames(Object.prototype));

const escapeUnit = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** A string that JSON, YAML and JavaScript all read alike. */
export function doubleQuoted(text: string): string {
  return needsNoEscape.test(text) ? `"${text}"` : JSON.stringify(text).replace(invisible, escapeUnit);
}

/** In double quotes, or in single ones where that takes fewer escapes. */
export function stringLiteral(text: string): string {
  const json = doubleQuoted(text);
  if (!text.includes('"') || text.split('"').length <= text.split("'").length) return json;
  return `'${json.slice(1, -1).replace(/\\.|'/g, (part) => (part === "'" ? "\\'" : part === '\\"' ? '"' : part))}'`;
}

/** A key in an object literal. */
export function propertyKey(name: string): string {
  // A plain `__proto__:` would set the object's prototype.
  if (name === "__proto__") return '["__proto__"]';
  return isPropertyName(name) ? name : stringLiteral(name);
}

/** A method's name in an interface, where a bare `new` would declare a constructor. */
export function methodKey(name: string): string {
  return name === "new" ? '"new"' : propertyKey(name);
}

export function member(object: string, name: string): string {
  return isPropertyName(name) ? `${object}.${name}` : `${object}[${stringLiteral(name)}]`;
}

/** An object literal of printed values. Members that are undefined are left out. */
export function objectLiteral(members: Readonly<Record<string, string | undefined>>): string {
  return braces(propertiesOf(members, property));
}

type Entries = readonly (readonly [string, string | undefined])[];

export function entriesLiteral(entries: Entries): string {
  return braces(properties(entries));
}

/** An object literal with each member on a line of its own, for a place far to the right. */
export function tallLiteral(members: Readonly<Record<string, string | undefined>>): string {
  return tallEntries(Object.entries(members));
}

export function tallEntries(entries: Entries): string {
  return tall("{", properties(entries), "}");
}

function property(name: string, code: string): string {
  // Under a key such as `toString` the compiler expects Object's own member, and so widens a literal's type.
  const isWidened = inherited.has(name) && /^["'{[]/.test(code);
  return `${propertyKey(name)}: ${code}${isWidened ? " as const" : ""}`;
}

function properties(entries: Entries): string[] {
  const printed: string[] = [];
  for (const entry of entries) if (entry[1] !== undefined) printed.push(property(entry[0], entry[1]));
  return printed;
}

/** The object's properties that are not undefined. */
function propertiesOf<Value>(
  object: Readonly<Record<string, Value | undefined>>,
  print: (name: string, value: Value) => string,
): string[] {
  const printed: string[] = [];
  for (const name of Object.keys(object)) {
    const value = object[name];
    if (value !== undefined) printed.push(print(name, value));
  }
  return printed;
}

/** Printed values by key. Those that are undefined are left out. */
export type Members = Readonly<Record<string, string | undefined>>;

/** `name: { … }` in an object whose members are indented `depth` times. It takes one line where that fits. */
export function keyedObject(name: string, depth: number, members: Members): string {
  const printed = shortProperties(members);
  const head = `${propertyKey(name)}: {`;
  const line = `${head} ${printed.join(", ")} }`;
  return printed.length > 0 && fitsLine(`${"  ".repeat(depth - 1)}${line},`) ? line : tall(head, printed, "}");
}

/** Properties, with `date` for `date: date`. */
export function shortProperties(members: Members): string[] {
  return propertiesOf(members, (name, code) =>
    code === name && name !== "__proto__" && /^(?!\d)\w+$/.test(name) ? name : property(name, code),
  );
}

export function arrayLiteral(items: readonly string[]): string {
  return list("[", items, "]");
}

/** JSON data as code. Members that are undefined are left out. */
export function literal(value: unknown): string {
  if (typeof value === "string") return stringLiteral(value);
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value)) return arrayLiteral(value.map(literal));
  return braces(propertiesOf(value as Record<string, unknown>, (name, item) => property(name, literal(item))));
}

/** For a member of `objectLiteral`, which is left out where there is no value. */
export function optionalLiteral(value: unknown): string | undefined {
  return value === undefined ? undefined : literal(value);
}

/**
 * A regular expression as code. The compiler checks a literal against its own rules and its target, and refuses
 * some that JavaScript runs, so only plain patterns are printed as literals.
 */
export function regexLiteral(source: string, flags: string, regExp = "RegExp"): string {
  const withoutPlainEscapes = source.replace(/\\[dDwWsStnr.*+?^$()[\]{}|/\\-]/g, "x");
  const isPlain =
    /^[imu]*$/.test(flags) &&
    /^[ -~]+$/.test(source) &&
    !/\\|\(\?[^:=!]|\(\?[=!].*\)[*+?{]/.test(withoutPlainEscapes) &&
    !/\\[dDwWsS]-[^\]]|[^[]-\\[dDwWsS]/.test(source) &&
    !/[{}]/.test(withoutPlainEscapes.replace(/\{\d+(,\d*)?\}/g, ""));
  if (isPlain) return `/${new RegExp(source, flags).source}/${flags}`;
  return `new ${regExp}(${[source, ...(flags ? [flags] : [])].map(stringLiteral).join(", ")})`;
}

/** A documentation comment and a line break, or nothing where there is no text. */
export function docComment(...paragraphs: readonly (string | undefined)[]): string {
  const text = paragraphs.filter((paragraph) => paragraph).join("\n\n");
  if (!text) return "";
  const lines = text
    .replaceAll("*/", "*\\/")
    // The compiler obeys these wherever they start a comment's line.
    .replace(/@(?=ts-|jsx|internal\b)/g, "\\@")
    .split(/\r\n|[\n\r\u2028\u2029]/)
    .map((line) => line.replace(invisible, escapeUnit).trimEnd());
  if (lines.length === 1) return `/** ${lines.join("")} */\n`;
  return `/**\n${lines.map((line) => (line ? ` * ${line}` : " *")).join("\n")}\n */\n`;
}
