import { isList, open, present, type OpenShape, type Shape } from "../../wire/shape.js";
import type { Flag } from "../flags.js";
import { choiceText } from "../input/scalars.js";
import { choicesOf, isRecordShape, isStructured, isSwitch, membersOf, partsOf, valueShape } from "../shapes.js";

const placeholders: Partial<Record<OpenShape & string, string>> = {
  date: "date-time",
  bigint: "integer",
  bytes: "base64|@file",
  file: "path",
  byteStream: "path",
  unknown: "json",
};

function placeholder(shape: Shape): string {
  const names = membersOf(shape).map((member) => {
    if (typeof member === "string") return placeholders[member] ?? member;
    return "enum" in member ? "choice" : "json";
  });
  return [...new Set(names)].join("|");
}

/** `--limit <integer>` */
export function flagTerm({ name, shape, isRawBody }: Flag): string {
  if (isSwitch(shape)) return `--${name} [true|false]`;
  if (isRecordShape(shape)) return `--${name} <key=value>`;
  const opened = present(shape);
  // So that a shell's `*.png` works.
  if (isList(shape) && present(valueShape(shape)) === "file") return `--${name} <path...>`;
  const item = typeof opened === "object" && "tuple" in opened ? { union: opened.tuple } : valueShape(shape);
  return `--${name} <${isRawBody ? "path" : placeholder(item) || "value"}>`;
}

/** `variety: string, percent?: integer`, for objects whose fields have no flags. */
function fieldsText(shape: Shape): string {
  const fields = partsOf(valueShape(shape)).map(({ field, shape: part, required }) => {
    const type = choicesOf(part).map(choiceText).join("|") || placeholder(valueShape(part));
    return `${field}${required ? "" : "?"}: ${isList(part) ? `[${type}]` : type}`;
  });
  return fields.join(", ");
}

/** What a line of a streaming payload holds: one text for each thing that it may be. */
export function messageForms(shape: Shape): string[] {
  const formOf = (member: Shape): string => {
    const fields = fieldsText(member);
    const item = fields
      ? `{${fields}}`
      : choicesOf(member).map(choiceText).join("|") || placeholder(valueShape(member));
    return isList(member) ? `[${item}]` : item;
  };
  return [...new Set(membersOf(shape).map(formOf))];
}

export function deprecation(deprecated: true | string): string {
  return deprecated === true ? "deprecated" : `deprecated: ${deprecated}`;
}

export function flagDescription({ shape, note, required, requiredWith, hasParts, variable }: Flag): string {
  const opened = open(shape);
  const fallback = typeof opened === "object" && "optional" in opened ? opened.default : undefined;
  const choices = choicesOf(shape).map(choiceText);
  const fields = hasParts ? "" : fieldsText(shape);
  const facts = [
    note.deprecated && deprecation(note.deprecated),
    required && !hasParts && "required",
    requiredWith && !hasParts && `required in --${requiredWith}`,
    hasParts && isStructured(shape) && "all its fields at once",
    (isList(shape) || isRecordShape(shape)) && "repeatable",
    fields && `{${fields}}`,
    choices.length > 0 && `choices: ${choices.join(", ")}`,
    note.rules,
    variable && `env: ${variable}`,
    fallback !== undefined && `default: ${JSON.stringify(fallback)}`,
  ].filter(Boolean);
  return [note.description, facts.length > 0 && `(${facts.join("; ")})`].filter(Boolean).join(" ");
}
