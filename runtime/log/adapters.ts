import type { Fields, LogAdapter } from "./adapter.js";
import { escaped, type LogLevel } from "./formats.js";
import { entryLogger, type Logger } from "./logger.js";
import { plainFields } from "./plain.js";

export const underneath = Symbol.for("goats.logger");

type Write<Underlying> = (logger: Underlying, level: LogLevel, message: string, fields: Fields | undefined) => void;

class Adapter<Underlying extends { child(fields: Fields): unknown }> implements Logger {
  readonly [underneath]: Underlying;
  readonly #write: Write<Underlying>;

  constructor(logger: Underlying, write: Write<Underlying>) {
    this[underneath] = logger;
    this.#write = write;
  }

  debug(message: string, fields?: Fields): void {
    this.#write(this[underneath], "debug", message, fields);
  }

  info(message: string, fields?: Fields): void {
    this.#write(this[underneath], "info", message, fields);
  }

  warn(message: string, fields?: Fields): void {
    this.#write(this[underneath], "warn", message, fields);
  }

  error(message: string, fields?: Fields): void {
    this.#write(this[underneath], "error", message, fields);
  }

  child(fields: Fields): Logger {
    return new Adapter(this[underneath].child(fields) as Underlying, this.#write);
  }
}

/** A field that has the name of a logger's own would replace that, or be lost. It gets a `_`, as in the default logger. */
function apartFrom(own: readonly string[], fields: Fields): Fields {
  // Other loggers take an error in this place, so people pass one.
  if (fields instanceof Error) return { error: fields };
  if (!own.some((name) => name in fields)) return fields;
  return Object.fromEntries(Object.entries(fields).map(([key, value]) => [own.includes(key) ? `_${key}` : key, value]));
}

type PinoLike = Record<LogLevel, (fields: object, message: string) => void> & { child(fields: Fields): unknown };

/** Logs through pino. The field `error` goes to pino's `err`, whose serializer keeps its stack and cause. */
export function pinoAdapter(pino: PinoLike): Logger {
  return new Adapter(pino, (logger, level, message, given = {}) => {
    const fields = apartFrom(["level", "time", "msg"], given);
    if (!(fields.error instanceof Error)) {
      logger[level](fields, message);
      return;
    }
    const { error, ...rest } = fields;
    logger[level]({ ...rest, err: error }, message);
  });
}

interface WinstonLike {
  log(entry: { level: string; message: string }): unknown;
  child(fields: Fields): unknown;
}

/** Logs through winston, which would print an error among the fields as `{}`. */
export function winstonAdapter(winston: WinstonLike): Logger {
  return new Adapter(winston, (logger, level, message, given = {}) => {
    const fields = apartFrom(["level", "message"], given);
    const errors = Object.entries(fields).filter(([, value]) => value instanceof Error);
    logger.log({ ...fields, ...plainFields(Object.fromEntries(errors), Infinity), level, message });
  });
}

type ConsoleLike = Record<LogLevel, (...parts: unknown[]) => void>;

/** Logs through `console`, as hosts that collect it expect. */
export function consoleAdapter(target: ConsoleLike = console): Logger {
  // `%s` keeps a `%` in the message from being read as a format.
  const root = entryLogger(({ level, message, fields }) => target[level]("%s", escaped(message), fields));
  const marked = (logger: Logger): Logger & { [underneath]: unknown } => ({
    ...logger,
    child: (fields) => marked(logger.child(fields)),
    [underneath]: target,
  });
  return marked(root);
}

/** The pino, winston or console logger behind an adapter, with the fields of the call. Undefined for any other. */
export function underlyingLogger(log: LogAdapter): unknown {
  return (log as { [underneath]?: unknown })[underneath];
}
