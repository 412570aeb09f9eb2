/** The named values of a log line. */
export type Fields = Readonly<Record<string, unknown>>;

/** What goats needs of a logger. */
export interface LogAdapter {
  info(message: string, fields?: Fields): void;
  error(message: string, fields?: Fields): void;
  /** A logger that adds these fields to every line. */
  child(fields: Fields): LogAdapter;
  debug?(message: string, fields?: Fields): void;
  warn?(message: string, fields?: Fields): void;
}

/** Fills in the optional levels: without `debug` those lines are dropped, and without `warn` they go to `info`. */
export function completeLog(log: LogAdapter): Required<LogAdapter> {
  if (log.debug && log.warn) return log as Required<LogAdapter>;
  return {
    info: (message, fields) => log.info(message, fields),
    error: (message, fields) => log.error(message, fields),
    child: (fields) => completeLog(log.child(fields)),
    debug: (message, fields) => log.debug?.(message, fields),
    warn: (message, fields) => (log.warn ? log.warn(message, fields) : log.info(message, fields)),
  };
}
