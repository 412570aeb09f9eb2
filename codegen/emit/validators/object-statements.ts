// Prints the statements that read an object's fields, and its other keys.
import { defaultsPerObject, isNearIndex, mostAskedFor } from "../../../runtime/costs.js";
import type { Field, ObjectType, Type } from "../../model/types.js";
import { capitalWords, freeName, lowerFirst } from "../../print/identifiers.js";
import { conditional, when } from "../../print/layout.js";
import { literal, stringLiteral, tallEntries } from "../../print/literals.js";
import { fieldAccess, fieldRows } from "../scope.js";
import { declaration, hasRefinement, optionalCall, refineStatement, runtimeMember, type Scope } from "./checks.js";

/** What `ReaderPrinter` does for the types of the fields. */
export interface ObjectScope extends Scope {
  reader(type: Type, owner: string): string;
  read(type: Type, owner: string, value: string, key: string): string;
  define(statements: readonly string[]): string;
  fallback(field: Field, owner: string): string;
}

/** A list or an object is two, beside what it holds. A long text is several, since an answer may repeat it. */
function valueCount(value: unknown): number {
  if (typeof value === "string") return 1 + Math.floor(value.length / 32);
  if (typeof value !== "object" || value === null) return value === undefined ? 0 : 1;
  return Object.values(value).reduce((count: number, part) => count + valueCount(part), 2);
}

/** Past this many, fields that every output has are costly too. */
const manyFields = 32;

/** An expression that reads a field's value, or gives its default. */
type ReadField = (field: Field, value: string, key: string) => string;

/** A field with a closure that runs even in its absence stands alone. */
function runsOf(fields: readonly Field[]): Field[][] {
  const runs: Field[][] = [[]];
  for (const field of fields) {
    if (field.whenAbsent || hasRefinement(field.refinements)) runs.push([field], []);
    else runs.at(-1)?.push(field);
  }
  return runs;
}

/** Many fields at the start that every output has. They make a literal, since adding each would copy the earlier ones. */
function leadingFields(fields: readonly Field[]): Field[] {
  const [first = []] = runsOf(fields);
  const end = first.findIndex(({ optional }) => optional);
  const leading = end < 0 ? first : first.slice(0, end);
  return leading.length > manyFields && !fields.some(({ name }) => isNearIndex(name)) ? leading : [];
}

function access(scope: Scope, object: string, { name }: Field): string {
  return fieldAccess(object, name, () => runtimeMember(scope, "own"));
}

/** The runtime's function that makes an output for these fields, where `{}` would be costly. */
function roomFor(fields: readonly Field[]): string | undefined {
  if (fields.some(({ name }) => isNearIndex(name))) return "newSparse";
  return fields.filter(({ optional }) => !optional).length > manyFields ? "newWide" : undefined;
}

function fieldReader(scope: ObjectScope, fields: readonly Field[], owner: string): ReadField {
  const countsDefaults =
    scope.runtime === "check" && fields.reduce((sum, field) => sum + valueCount(field.default), 0) > defaultsPerObject;
  return (field, value, key) => {
    const code = scope.read(field.type, owner + capitalWords(field.name), value, key);
    if (field.default === undefined || field.whenAbsent) return code;
    const fallback = scope.fallback(field, owner + capitalWords(field.name));
    const count = valueCount(field.default);
    const counted = `check.fill(${fallback}${count > 1 ? `, ${count}` : ""})`;
    return conditional(`${value} === undefined`, countsDefaults ? counted : fallback, code);
  };
}

/** Statements that declare `output`, with `start`, and read the fields into it. */
function outputStatements(
  scope: ObjectScope,
  fields: readonly Field[],
  owner: string,
  start: (code: string) => string,
): string[] {
  const read = fieldReader(scope, fields, owner);
  const counters = new Set(["before"]);
  // One statement a field keeps the design's order whichever are optional, and a new field changes no other's line.
  const inTurn = (run: readonly Field[], source: string): string[] =>
    run.flatMap((field) => fieldStatements(scope, field, source, read, counters));
  if (scope.runtime !== "check") return [start("{}"), ...inTurn(fields, "input")];

  const isTable = (run: readonly Field[]): boolean => run.filter(({ optional }) => optional).length > mostAskedFor;
  const table = (run: readonly Field[]): string => `${tableOf(scope, run, owner, read)}(input, check)`;
  const leading = leadingFields(fields);
  const runs = runsOf(fields.slice(leading.length));
  if (leading.length === 0 && runs.length === 1 && isTable(fields)) return [start(table(fields))];

  const hasManyDefaults = fields.filter((field) => field.default !== undefined).length > manyFields;
  const source = hasManyDefaults ? "given" : "input";
  const room = leading.length === 0 ? roomFor(fields) : undefined;
  const entry = (field: Field): [string, string] => [
    field.name,
    read(field, access(scope, source, field), stringLiteral(field.name)),
  ];
  return [
    ...(hasManyDefaults ? [`const ${source} = ${runtimeMember(scope, "bare")}(input, ${fields.length});`] : []),
    start(room ? `${runtimeMember(scope, room)}()` : tallEntries(leading.map(entry))),
    ...runs.flatMap((run) =>
      isTable(run) ? `${scope.file.global("Object")}.assign(output, ${table(run)});` : inTurn(run, source),
    ),
  ];
}

export function objectStatements(scope: ObjectScope, type: ObjectType, owner: string, values: string): string[] {
  const { fields, rest, message } = type;
  const isReused = scope.runtime === "check" && typeof rest !== "string";
  const start = (code: string): string => `${isReused ? "let" : declaration(type)} output: ${values} = ${code};`;
  const statements = outputStatements(scope, fields, owner, start);
  if (rest === "drop") return statements;

  const names = literal(fields.map(({ name }) => name));
  const known = scope.privates.constant(
    `${lowerFirst(owner)}Fields`,
    `new ${scope.file.global("Set")}<string>(${names})`,
  );
  if (rest === "refuse") return [...statements, `${optionalCall(scope, "refuseOthers", ["input", known], message)};`];
  const readOther = scope.reader(rest, `${owner}Other`);
  const call = optionalCall(scope, isReused ? "withOthers" : "keepOthers", ["input", "output", readOther, known]);
  return [...statements, `${isReused ? "output = " : ""}${call};`];
}

/** `source` is the variable that has the field, and `counters` holds the names of the object's variables. */
function fieldStatements(
  scope: ObjectScope,
  field: Field,
  source: string,
  read: ReadField,
  counters: Set<string>,
): string[] {
  const statements = [];
  const key = stringLiteral(field.name);
  const before = freeName(`before${capitalWords(field.name)}`, (name) => counters.has(name));
  if (hasRefinement(field.refinements)) {
    counters.add(before);
    statements.push(`const ${before} = check.count;`);
  }
  const given = access(scope, source, field);
  const assignment = `output[${key}] = ${read(field, given, key)};`;
  const { whenAbsent } = field;
  if (whenAbsent) {
    const absent = when(`${given} === undefined`, `check.absent(${whenAbsent.index}, output, ${key});`);
    statements.push(absent, `else ${assignment}`);
  } else statements.push(field.optional ? when(`${given} !== undefined`, assignment) : assignment);
  for (const check of field.refinements ?? []) {
    if (check.kind !== "refine") continue;
    const call = check.rewrites
      ? `check.refineField(${check.index}, output, ${key})`
      : `check.refine(${check.index}, ${access(scope, "output", field)}, ${key})`;
    // For an absent field, Zod has run them.
    statements.push(refineStatement(whenAbsent ? `if (${given} !== undefined) ${call}` : call, before));
  }
  return statements;
}

/** The name of a function that reads these fields by the keys that an object has. */
function tableOf(scope: ObjectScope, fields: readonly Field[], owner: string, read: ReadField): string {
  const reader = (field: Field): string => {
    const name = owner + capitalWords(field.name);
    if (field.default === undefined) return scope.reader(field.type, name);
    return scope.privates.function(`read${name}OrDefault`, scope.define([`return ${read(field, "input", "key")};`]));
  };
  const rows = fieldRows(fields, reader, ({ optional }) => optional);
  return scope.privates.constant(`read${owner}Fields`, `${runtimeMember(scope, "fields")}(${rows})`);
}
