export { memoryQueue, pgBossQueue, type WebhookQueue } from "./queues.js";
export { generateSecret } from "./signature.js";
