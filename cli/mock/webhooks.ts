// `goats mock --webhook`: an example of each event, through the design's real sender.
import type { Api } from "../../codegen/model/api.js";
import { recordingLogger } from "../../runtime/log/index.js";
import type { WebhookEndpoint } from "../../runtime/node/webhooks/post.js";
import type { WebhookAttempt } from "../../runtime/node/webhooks/worker.js";
import { memoryQueue } from "../../runtime/webhooks/queues.js";
import { signatures } from "../../runtime/webhooks/signature.js";
import { CliError } from "../cli-error.js";
import type { ExampleData } from "./example-data.js";
import type { Generated } from "./load-generated.js";

export const secretVariable = "GOATS_WEBHOOK_SECRET";

/** The same on every run, since a receiver needs it before the mock starts. */
export const defaultSecret = `whsec_${btoa("goats mock, not a secret")}`;

export async function receiverAt(url: string, { webhooks }: Api): Promise<WebhookEndpoint> {
  if (webhooks.length === 0) throw new CliError("--webhook has nothing to send: the design has no webhooks.", 2);
  const secrets = [process.env[secretVariable] ?? defaultSecret];
  await signatures(secrets, "", "", new Uint8Array()).catch(() => {
    throw new CliError(`${secretVariable} must be whsec_ and then base64.`, 2);
  });
  return { url, secrets };
}

function messageOf(error: unknown): string {
  // Node tries each address of a name such as localhost, and joins the errors with no message.
  if (error instanceof AggregateError) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

function describe({ outcome, status, error }: WebhookAttempt): string {
  if (status === undefined) return `failed: ${messageOf(error)}`;
  return outcome === "delivered" ? `delivered (${status})` : `failed: the receiver answered ${status}`;
}

/** Tries each event once, in the design's order, and yields a line that says how it went. */
export async function* sendExamples(
  api: Api,
  data: ExampleData,
  { createWebhooks }: Generated,
  receiver: WebhookEndpoint,
): AsyncGenerator<string> {
  let onAttempt: (attempt: WebhookAttempt) => void;
  const sender = createWebhooks({
    queue: memoryQueue(),
    endpoint: () => receiver,
    // The URL is the user's own, and is most often on their machine.
    allowPrivateAddresses: true,
    retryDelaysMs: [],
    onAttempt: (attempt) => onAttempt(attempt),
    // Quiet, since the lines below say the same.
    log: recordingLogger(),
  });
  try {
    for (const { type, payload } of api.webhooks) {
      const attempt = new Promise<WebhookAttempt>((resolve) => (onAttempt = resolve));
      try {
        await sender.send(type, data.decoded(data.value(payload, type), payload), { endpoint: "mock" });
        yield `${type} ${describe(await attempt)}`;
      } catch (error) {
        yield `${type} was not sent: ${messageOf(error)}`;
      }
    }
  } finally {
    await sender.close();
  }
}
