import type { Webhook } from "../model/api.js";
import { publicAudience } from "../model/audiences.js";
import { webhookExports } from "../model/exports.js";
import type { Context } from "./context.js";
import type { At } from "./diagnostics/at.js";
import { apply, declared, entries, options, text, type Read } from "./options/rules.js";
import { audience, schema } from "./options/shared.js";
import { compact } from "./plain-data.js";
import { broken } from "./types/reading.js";

export const webhooksRule = entries(declared("a webhook({ … })", "webhook"));

const webhookOptions = options({ payload: schema, description: text, audience }, "payload");

export function resolveWebhooks(given: Read<typeof webhooksRule> | undefined, context: Context, from: At): Webhook[] {
  if (!given?.size) return [];
  for (const name of Object.values(webhookExports)) context.exports.claim(name, "the webhooks", from.child("webhooks"));
  return Array.from(given, ([type, declaration]) => {
    const at = from.call(`webhook ${type}`, declaration.site);
    if (!/^(?!unknown$|__proto__$)\w[\w.:/-]*$/.test(type)) {
      const rule =
        'letters, digits and _.:/-, such as "invoice.paid". Receivers get "unknown" for an event that is newer than they are';
      at.report("invalid-name", { what: "a webhook", name: type, rule });
    }
    const {
      payload: shape,
      description,
      audience = publicAudience,
    } = apply(webhookOptions, declaration.options, at) ?? {};
    const { reader, table } = context;
    table.mayNamePlaces = audience === publicAudience;
    const payload = shape === undefined ? broken : reader.sent(() => reader.type(shape, at.child("payload")));
    if (reader.holdsBinary(payload)) at.child("payload").report("misplaced-binary");
    return { type, audience, payload, ...compact({ description }) };
  });
}
