import { runCodecs, type Plan } from "../endpoint/conversions.js";
import { webhookSender, type WebhookSender, type WebhooksOptions } from "../node/webhooks/sender.js";
import type { Refinement } from "../validate/refinement.js";
import { convert, type Encoder } from "../wire/convert.js";
import type { Shape } from "../wire/shape.js";
import type { Feature } from "./shared.js";

export type { WebhookSender, WebhooksOptions };

/** `steps` are the design's closures, for events that hold a codec. */
export function createSender<Events>(
  options: WebhooksOptions,
  events: Readonly<Record<string, { readonly shape: Shape; readonly plan?: Plan }>>,
  steps: readonly Feature[] = [],
): WebhookSender<Events> {
  const encoders = Object.entries(events).map(([type, { shape, plan = null }]): [string, Encoder] => [
    type,
    (data) => convert(runCodecs(data, plan, steps as Refinement[], "encode"), shape, "write"),
  ]);
  return webhookSender(Object.fromEntries(encoders), options);
}
