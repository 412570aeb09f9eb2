export type { IdempotencyOptions, IdempotencyStore } from "../endpoint/idempotency/options.js";
export { memoryStore } from "./memory.js";
export { postgresStore } from "./postgres.js";
export { redisStore } from "./redis.js";
