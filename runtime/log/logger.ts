import type { Fields, LogAdapter } from "./adapter.js";
import { escaped, json, logfmt, pretty, type LogEntry, type LogFormat, type LogLevel } from "./formats.js";
import { plainFields } from "./plain.js";

/** A logger that has every level, as its children have. */
export interface Logger extends Required<LogAdapter> {
  child(fields: Fields): Logger;
}

interface Output {
  write(text: string): unknown;
  readonly isTTY?: boolean;
}

export interface LoggerOptions {
  /** The lowest level that is written. Default: `info`. */
  readonly level?: LogLevel | undefined;
  /** Default: `pretty` on a terminal, else `json`. A function gets fields that are plain JSON data. */
  readonly format?: "pretty" | "logfmt" | "json" | LogFormat | undefined;
  /** Default: standard error. */
  readonly output?: Output | undefined;
  /** Longer text is cut. Default: 1,000 characters. */
  readonly maxValueLength?: number | undefined;
}

const levels: readonly LogLevel[] = ["debug", "info", "warn", "error"];

/** A logger that hands each entry from `lowest` up to a function. */
export function entryLogger(take: (entry: LogEntry) => void, lowest: LogLevel = "debug", bound: Fields = {}): Logger {
  const at = (level: LogLevel): LogAdapter["info"] => {
    if (levels.indexOf(level) < levels.indexOf(lowest)) return () => undefined;
    return (message, given) => {
      const fields = joined(bound, given);
      const { loggedAt } = given ?? {};
      if (!(loggedAt instanceof Date) || Number.isNaN(loggedAt.getTime())) {
        take({ time: new Date(), level, message, fields });
        return;
      }
      delete fields.loggedAt;
      take({ time: loggedAt, level, message, fields });
    };
  };
  const child = (fields: Fields): Logger => entryLogger(take, lowest, joined(bound, fields));
  return { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error"), child };
}

function joined(bound: Fields, given: Fields | undefined): Record<string, unknown> {
  // Other loggers take an error in this place, so people pass one.
  if (given instanceof Error) return { ...bound, error: given };
  try {
    return { ...bound, ...given };
  } catch {
    // A getter threw.
    return { ...bound, ...plainFields(given ?? {}, Infinity) };
  }
}

const host = (globalThis as { process?: { stderr?: Output; env?: Record<string, string | undefined> } }).process;

function chooseFormat(format: LoggerOptions["format"], output: Output): LogFormat {
  if (typeof format === "function") return (entry) => escaped(format(entry));
  const name = format ?? (output.isTTY ? "pretty" : "json");
  const formats = { json, logfmt, pretty: pretty(output.isTTY === true && !host?.env?.NO_COLOR) };
  if (Object.hasOwn(formats, name)) return formats[name];
  throw new TypeError(`"${name}" is no log format. Use pretty, logfmt, json or a function.`);
}

/** The default logger. A value can neither forge a line nor make it throw. */
export function createLogger(options: LoggerOptions = {}): Logger {
  const { level = "info", maxValueLength = 1000 } = options;
  if (!levels.includes(level)) throw new TypeError(`"${level}" is no log level. Use ${levels.join(", ")}.`);
  const output = options.output ?? host?.stderr ?? { write: (text: string) => console.error(text.trimEnd()) };
  const format = chooseFormat(options.format, output);
  return entryLogger((entry) => {
    const { message } = plainFields({ message: entry.message }, maxValueLength);
    const text = typeof message === "string" ? message : JSON.stringify(message ?? null);
    output.write(`${format({ ...entry, message: text, fields: plainFields(entry.fields, maxValueLength) })}\n`);
  }, level);
}

/** Writes nothing. */
export function noopLogger(): Logger {
  const drop = (): void => undefined;
  const logger: Logger = { debug: drop, info: drop, warn: drop, error: drop, child: () => logger };
  return logger;
}

/** For tests: keeps every entry, its children's too, with the fields as they were given. */
export function recordingLogger(): Logger & { readonly entries: LogEntry[] } {
  const entries: LogEntry[] = [];
  return { ...entryLogger((entry) => entries.push(entry)), entries };
}
