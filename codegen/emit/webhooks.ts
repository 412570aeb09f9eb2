// Both ends of the design's webhooks.
import type { Api } from "../model/api.js";
import { webhookExports } from "../model/exports.js";
import { block, braces, follow, list, tall, union } from "../print/layout.js";
import { docComment, literal, objectLiteral, tallEntries } from "../print/literals.js";
import { printPlan } from "./encoders/conversions.js";
import { emitModule, type EmitOptions, type GeneratedFile } from "./module.js";
import { printRefinements } from "./server/server.js";
import { printShape } from "./shapes.js";
import { internal } from "./symbols.js";
import { typeKey, TypePrinter } from "./types/type-printer.js";

/** `webhook-events.ts`, for receivers. */
export function emitWebhookEvents({ webhooks, types }: Api, options: EmitOptions): GeneratedFile[] {
  if (webhooks.length === 0) return [];
  const { event, verify } = webhookExports;
  return emitModule("webhook-events.ts", options, [event, verify, "shapes", "body", "headers", "secret"], (file) => {
    const printer = new TypePrinter(file, types, "read");
    const runtime = (name: string): string => file.type(internal("webhooks-client", name));
    const member = (type: string, content: string): string =>
      braces(["id: string", `type: ${literal(type)}`, `timestamp: ${file.global("Date")}`, content], ";");
    const members = webhooks.map(({ type, payload, description }) =>
      member(type, docComment(description) + follow("data:", printer.print(payload))),
    );
    const shapes = tallEntries(webhooks.map(({ type, payload }) => [type, printShape(file, payload)]));
    const parameters = [
      `body: ${runtime("WebhookBody")}`,
      `headers: ${runtime("WebhookHeaders")}`,
      "secret: string | readonly string[]",
    ];
    const call = `${file.value(internal("webhooks-client", "verifyEvent"))}(shapes, body, headers, secret)`;
    return [
      docComment("An event that is newer than this code has the type `unknown`, and its whole body in `raw`.") +
        `${follow(`export type ${event} =`, union([...members, member("unknown", "raw: unknown")]))};`,
      `const shapes: ${runtime("EventShapes")} = ${shapes};`,
      docComment(
        "Checks a webhook's signature and age, and decodes it. Throws a `ServiceError` named `invalid_webhook`.",
      ) +
        `export function ${verify}${list("(", parameters, ")")}: ${file.global("Promise")}<${event}> ${block([`return ${call};`])}`,
    ];
  });
}

/** `webhooks.ts`, for the server. */
export function emitWebhookSender({ webhooks, types, fingerprint }: Api, options: EmitOptions): GeneratedFile[] {
  if (webhooks.length === 0) return [];
  return emitModule("webhooks.ts", options, ["WebhookData", "Webhooks", "createWebhooks", "options"], (file) => {
    const printer = new TypePrinter(file, types, "write", options);
    const runtime = (name: string): string => file.type(internal("webhooks-server", name));
    const members = webhooks.map(
      ({ type, payload, description }) => docComment(description) + follow(`${typeKey(type)}:`, printer.print(payload)),
    );
    const plans = webhooks.map(({ payload }) => printPlan(file, payload, types));
    const events = tallEntries(
      webhooks.map(({ type, payload }, index) => [
        type,
        objectLiteral({ shape: printShape(file, payload), plan: plans[index] }),
      ]),
    );
    const steps =
      fingerprint !== undefined && plans.some(Boolean) ? [printRefinements(file, fingerprint, options)] : [];
    const call = `${file.value(internal("webhooks-server", "createSender"))}(options, ${[events, ...steps].join(", ")})`;
    return [
      `${docComment("The `data` of each event.")}export interface WebhookData ${tall("{", members, "}", ";")}`,
      `export type Webhooks = ${runtime("WebhookSender")}<WebhookData>;`,
      docComment("Starts delivering what the queue holds, until `close()`.") +
        `export function createWebhooks(options: ${runtime("WebhooksOptions")}): Webhooks ${block([`return ${call};`])}`,
    ];
  });
}
