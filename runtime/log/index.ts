export { consoleAdapter, pinoAdapter, underlyingLogger, winstonAdapter } from "./adapters.js";
export { bufferLogs } from "./buffer.js";
export type { LogEntry, LogLevel } from "./formats.js";
export { createLogger, noopLogger, recordingLogger, type Logger, type LoggerOptions } from "./logger.js";
