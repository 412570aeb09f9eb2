import type { Fields, LogAdapter } from "./adapter.js";
import { escaped, json, logfmt, pretty, type LogEntry, type LogFormat, type LogLevel } from "./formats.js";
import { plainFields } from "./plain.js";
import { host, sinkOf, type Output } from "./sink.js";

/** A logger that has every level, as its children have. */
export interface Logger extends Required<LogAdapter> {
  child(fields: Fields): Logger;
}

/** What `createLogger` writes, in which format, and where. */
export interface LoggerOptions {
  /** The lowest level that is written. Default: `info`. */
  readonly level?: LogLevel | undefined;
  /** Default: `pretty` on a terminal, else `json`. A function gets fields that are plain JSON data. */
  readonly format?: "pretty" | "logfmt" | "json" | LogFormat | undefined;
  /** Default: standard error. */
  readonly output?: Output | undefined;
  /** Longer text is cut. Default: 1,000 characters. */
  readonly maxValueLength?: number | undefined;
  /** While this much waits for a slow output, further lines are dropped and counted. Default: 16 MiB. */
  readonly maxBufferedBytes?: number | undefined;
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

function chooseFormat(format: LoggerOptions["format"], output: Output): LogFormat {
  if (typeof format === "function") return (entry) => escaped(format(entry));
  const name = format ?? (output.isTTY ? "pretty" : "json");
  const formats = { json, logfmt, pretty: pretty(output.isTTY === true && !host?.env?.NO_COLOR) };
  if (Object.hasOwn(formats, name)) return formats[name];
  throw new TypeError(`"${name}" is no log format. Use pretty, logfmt, json or a function.`);
}

/** For a function that must go on with an option that it does not know. Others throw, through `refuseUnknown`. */
export function warnOfUnknown(owner: string, given: object, known: readonly string[]): void {
  for (const name of Object.keys(given).filter((key) => !known.includes(key))) {
    const message = `${owner} has no option "${name}", and ignores it. It has: ${known.join(", ")}.`;
    if (host?.emitWarning) host.emitWarning(message);
    else console.warn(message);
  }
}

/** The default logger. It escapes values so that they cannot forge a line, and it never throws. */
export function createLogger(options: LoggerOptions = {}): Logger {
  warnOfUnknown("createLogger", options, ["level", "format", "output", "maxValueLength", "maxBufferedBytes"]);
  const { level = "info", maxValueLength = 1000, maxBufferedBytes = 16 * 2 ** 20 } = options;
  if (!levels.includes(level)) throw new TypeError(`"${level}" is no log level. Use ${levels.join(", ")}.`);
  if (!(maxBufferedBytes > 0)) throw new TypeError("maxBufferedBytes must be a number above 0.");
  const output = options.output ?? host?.stderr ?? { write: (text: string) => console.error(text.trimEnd()) };
  if (typeof output.write !== "function") throw new TypeError("output must have write(text), as a stream does.");
  const format = chooseFormat(options.format, output);
  const sink = sinkOf(output);
  const notice = (dropped: number): string =>
    `${format({ time: new Date(), level: "warn", message: "log lines were dropped", fields: { dropped } })}\n`;
  return entryLogger((entry) => {
    const { message } = plainFields({ message: entry.message }, maxValueLength);
    const text = typeof message === "string" ? message : JSON.stringify(message ?? null);
    const line = format({ ...entry, message: text, fields: plainFields(entry.fields, maxValueLength) });
    sink.write(`${line}\n`, maxBufferedBytes, notice);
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
