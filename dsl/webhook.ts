import { declare, type Declaration } from "./declaration.js";
import type { Schema } from "./schemas.js";

/** An entry of the API's `webhooks`, made by `webhook`. */
export type Webhook = Declaration<"webhook">;

interface WebhookOptions {
  /** The event's `data`. */
  readonly payload: Schema;
  /** When it is sent. */
  readonly description?: string;
  /** Whose documents and SDKs hold it. Default: `"public"`. */
  readonly audience?: string;
}

/**
 * An event that the API sends to its customers. Goes in the API's `webhooks`, under the event's type.
 *
 * @example api("billing", { webhooks: { "invoice.paid": webhook({ payload: Invoice }) }, services })
 */
export function webhook(options: WebhookOptions): Webhook {
  return declare("webhook", "", options, webhook);
}
