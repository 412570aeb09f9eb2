export { verifyEvent, type EventShapes, type WebhookBody, type WebhookHeaders } from "../webhooks/verify.js";
