import { isList, open, present, type OpenShape, type Shape } from "../../wire/shape.js";
import { choicesOf, isRecordShape, isStructured, isSwitch, membersOf, valueShape, type Flag } from "../flags.js";
import { choiceText } from "../input/scalars.js";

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
  const item = typeof opened === "object" && "tuple" in opened ? { union: opened.tuple } : valueShape(shape);
  return `--${name} <${isRawBody ? "path" : placeholder(item) || "value"}>`;
}

export function deprecation(deprecated: true | string): string {
  return deprecated === true ? "deprecated" : `deprecated: ${deprecated}`;
}

export function flagDescription({ shape, note, required, hasParts }: Flag): string {
  const opened = open(shape);
  const fallback = typeof opened === "object" && "optional" in opened ? opened.default : undefined;
  const choices = choicesOf(shape).map(choiceText);
  const facts = [
    note.deprecated && deprecation(note.deprecated),
    required && !hasParts && "required",
    hasParts && isStructured(shape) && "all its fields at once",
    (isList(shape) || isRecordShape(shape)) && "repeatable",
    choices.length > 0 && `choices: ${choices.join(", ")}`,
    note.rules,
    fallback !== undefined && `default: ${JSON.stringify(fallback)}`,
  ].filter(Boolean);
  return [note.description, facts.length > 0 && `(${facts.join("; ")})`].filter(Boolean).join(" ");
}
