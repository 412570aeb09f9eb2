import type { Fields } from "./adapter.js";

/** How serious a log line is, from least to most. */
export type LogLevel = "debug" | "info" | "warn" | "error";

/** One log line, as a custom `format` gets it and `recordingLogger` keeps it. */
export interface LogEntry {
  readonly time: Date;
  readonly level: LogLevel;
  readonly message: string;
  readonly fields: Fields;
}

/** Gives an entry's line, without its line break. */
export type LogFormat = (entry: LogEntry) => string;

/** What would end a line, or speak to a terminal. */
const unsafe = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

export function escaped(text: string): string {
  return text.replace(unsafe, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** A field cannot pass for the line's own time, level or message. */
function flatten({ time, level, message, fields }: LogEntry): [string, unknown][] {
  const rest = Object.entries(fields).map(([key, value]): [string, unknown] => [
    /^(time|level|message)$/.test(key) ? `_${key}` : key,
    value,
  ]);
  return [["time", time.toISOString()], ["level", level], ["message", message], ...rest];
}

function pair([key, value]: [string, unknown]): string {
  const text = typeof value === "string" ? value : JSON.stringify(value);
  return `${key.replace(/[^\p{L}\p{N}_.-]/gu, "_")}=${escaped(/^[^\s"=\\]+$/.test(text) ? text : JSON.stringify(text))}`;
}

const isSet = ([, value]: [string, unknown]): boolean => value !== undefined;

export const json: LogFormat = (entry) => escaped(JSON.stringify(Object.fromEntries(flatten(entry))));

export const logfmt: LogFormat = (entry) => flatten(entry).filter(isSet).map(pair).join(" ");

interface PlainError {
  readonly stack: string;
  readonly cause?: unknown;
}

const isError = (value: unknown): value is PlainError =>
  typeof (value as Partial<PlainError> | null | undefined)?.stack === "string";

function stackLines(error: PlainError): string[] {
  const lines = error.stack.split("\n");
  if (error.cause === undefined) return lines;
  const [first = "", ...rest] = isError(error.cause) ? stackLines(error.cause) : [JSON.stringify(error.cause)];
  return [...lines, `caused by ${first}`, ...rest];
}

const colours = { debug: 90, info: 36, warn: 33, error: 31 };

/** For people. A stack follows its line, behind a bar, so that none of its lines can pass for an entry. */
export function pretty(isColoured: boolean): LogFormat {
  const paint = (colour: number, text: string): string => (isColoured ? `\u001b[${colour}m${text}\u001b[0m` : text);
  return ({ time, level, message, fields }) => {
    const pairs = Object.entries(fields).filter((field) => isSet(field) && !isError(field[1]));
    const head = [
      paint(90, time.toTimeString().slice(0, 8)),
      paint(colours[level], level.toUpperCase().padEnd(5)),
      escaped(message),
    ];
    const line = [...head, ...pairs.map((field) => paint(90, pair(field)))].join(" ");
    const stacks = Object.values(fields).filter(isError).flatMap(stackLines);
    return [line, ...stacks.map((text) => `  | ${escaped(text)}`)].join("\n");
  };
}
