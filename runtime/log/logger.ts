import type { Fields, LogAdapter } from "./adapter.js";

/** The default logger: a line of JSON for each entry. */
export function createLogger(): Required<LogAdapter> {
  const withFields = (bound: Fields): Required<LogAdapter> => {
    const at = (level: string) => (message: string, fields?: Fields) => {
      const entry = { time: new Date().toISOString(), level, message, ...bound, ...fields };
      console.error(JSON.stringify(entry, (_, value: unknown) => (value instanceof Error ? value.stack : value)));
    };
    const child = (fields: Fields): LogAdapter => withFields({ ...bound, ...fields });
    return { debug: () => undefined, info: at("info"), warn: at("warn"), error: at("error"), child };
  };
  return withFields({});
}
