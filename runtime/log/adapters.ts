import type { Fields, LogAdapter } from "./adapter.js";
import { escaped, type LogLevel } from "./formats.js";
import { entryLogger, type Logger } from "./logger.js";
import { plainFields } from "./plain.js";

export const underneath = Symbol.for("goats.logger");

/** How to speak to one kind of logger. */
interface Dialect<Underlying> {
  write(logger: Underlying, level: LogLevel, message: string, fields: Fields | undefined): void;
  /** The fields of a child, as the logger can keep them. */
  bindings(fields: Fields): Fields;
}

class Adapter<Underlying extends { child(fields: Fields): unknown }> implements Logger {
  readonly [underneath]: Underlying;
  readonly #dialect: Dialect<Underlying>;

  constructor(logger: Underlying, dialect: Dialect<Underlying>) {
    this[underneath] = logger;
    this.#dialect = dialect;
  }

  debug(message: string, fields?: Fields): void {
    this.#dialect.write(this[underneath], "debug", message, fields);
  }

  info(message: string, fields?: Fields): void {
    this.#dialect.write(this[underneath], "info", message, fields);
  }

  warn(message: string, fields?: Fields): void {
    this.#dialect.write(this[underneath], "warn", message, fields);
  }

  error(message: string, fields?: Fields): void {
    this.#dialect.write(this[underneath], "error", message, fields);
  }

  child(fields: Fields): Logger {
    return new Adapter(this[underneath].child(this.#dialect.bindings(fields)) as Underlying, this.#dialect);
  }
}

/** A field that has the name of a logger's own would replace that, or be lost. It gets a `_`, as in the default logger. */
function apartFrom(own: readonly string[], fields: Fields): Fields {
  // Other loggers take an error in this place, so people pass one.
  if (fields instanceof Error) return { error: fields };
  if (!own.some((name) => name in fields)) return fields;
  return Object.fromEntries(Object.entries(fields).map(([key, value]) => [own.includes(key) ? `_${key}` : key, value]));
}

/** An error as plain data, for a logger that would print it as `{}`. */
function withPlainErrors(fields: Fields): Fields {
  const errors = Object.entries(fields).filter(([, value]) => value instanceof Error);
  return errors.length === 0 ? fields : { ...fields, ...plainFields(Object.fromEntries(errors), Infinity) };
}

type PinoLike = Record<LogLevel, (fields: object, message: string) => void> & { child(fields: Fields): unknown };

const pinoNames = ["level", "time", "msg"];
/** pino leaves the last three out of a child's fields. */
const pinoChildNames = [...pinoNames, "serializers", "formatters", "customLevels"];

/** Logs through pino. The field `error` goes to pino's `err`, whose serializer keeps its stack and cause. */
export function pinoAdapter(pino: PinoLike): Logger {
  return new Adapter(pino, {
    write(logger, level, message, given = {}) {
      const fields = apartFrom(pinoNames, given);
      if (!(fields.error instanceof Error)) {
        logger[level](fields, message);
        return;
      }
      const { error, ...rest } = apartFrom(["err"], fields);
      logger[level]({ ...rest, err: error }, message);
    },
    bindings(given) {
      const fields = apartFrom(pinoChildNames, given);
      return fields.error instanceof Error ? { ...fields, ...withPlainErrors({ error: fields.error }) } : fields;
    },
  });
}

interface WinstonLike {
  log(entry: { level: string; message: string }): unknown;
  child(fields: Fields): unknown;
}

/** What stands in for a level, the best first. winston drops a line whose level it lacks, and syslog's have no `warn`. */
const winstonLevels: Readonly<Record<LogLevel, readonly string[]>> = {
  debug: ["debug", "verbose", "trace"],
  info: ["info", "notice"],
  warn: ["warn", "warning", "notice", "info"],
  error: ["error", "err", "crit", "fatal"],
};

function winstonLevel(winston: WinstonLike, level: LogLevel): string {
  const { levels } = winston as { levels?: Readonly<Record<string, number>> };
  if (!levels) return level;
  const known = winstonLevels[level].find((name) => name in levels);
  if (known) return known;
  // Levels with names of their own: the most severe has the lowest number.
  const names = Object.entries(levels)
    .sort(([, left], [, right]) => left - right)
    .map(([name]) => name);
  return (
    (level === "debug" ? names.at(-1) : (names[["error", "warn", "info"].indexOf(level)] ?? names.at(-1))) ?? level
  );
}

/** Logs through winston, under the nearest of its levels. */
export function winstonAdapter(winston: WinstonLike): Logger {
  const bindings = (fields: Fields): Fields => withPlainErrors(apartFrom(["level", "message"], fields));
  return new Adapter(winston, {
    write: (logger, level, message, given = {}) =>
      void logger.log({ ...bindings(given), level: winstonLevel(logger, level), message }),
    bindings,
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
