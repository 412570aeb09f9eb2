import { child, entries, fields, items, text, type Node } from "../../document/node.js";
import type { Operation } from "../../document/operations.js";
import { freeName } from "../../print/identifiers.js";
import { call, ifAny, type Code } from "../print/output.js";
import { schemaCode } from "../print/zod.js";
import { readSchema } from "../schema/read-schema.js";
import { finish, type Reading } from "../source.js";
import { mediaOf } from "./content.js";
import { paragraphs } from "./method.js";

/** The event's type and its data, where a body is the envelope of Standard Webhooks. */
function envelopeOf(schema: Node): { type: string; data: Node } | undefined {
  const properties = child(schema, "properties");
  const tag = child(properties, "type");
  const [only, another] = items(child(tag, "enum"));
  const type = fields(tag).const ?? (another ? undefined : only?.value);
  const keys = entries(properties).map(([name]) => name);
  const isEnvelope = keys.sort().join() === "data,timestamp,type" && typeof type === "string";
  return isEnvelope ? { type, data: child(properties, "data") } : undefined;
}

/** The API's option `webhooks`. */
export function readWebhooks(operations: readonly Operation[], reading: Reading): Record<string, Code> | undefined {
  const { source, notes } = reading;
  const webhooks = new Map<string, Code>();
  for (const { method, path, node } of operations) {
    const [media] = mediaOf(source.document.follow(child(node, "requestBody")));
    if (method !== "POST" || media?.family !== "json") {
      notes.add("contract", node, "A webhook is a POST of JSON, so this one is left out.");
      continue;
    }
    const body = child(media.node, "schema");
    const envelope = envelopeOf(source.document.follow(body));
    const wanted = envelope?.type ?? path;
    const type = freeName(
      wanted.replace(/[^\w.:/-]+/g, "_").replace(/^(?!\w)|^(?=__proto__$)/, "event"),
      (name) => name === "unknown" || webhooks.has(name),
    );
    if (!envelope || type !== wanted) {
      notes.add("contract", node, `goats sends this body as the data of { type: "${type}", timestamp, data }.`);
    }
    if (!source.isOwn)
      notes.add("addition", node, "goats signs a webhook as Standard Webhooks describes, and sends only its headers.");
    const payload = readSchema(envelope?.data ?? body, reading);
    finish(source);
    const description = paragraphs(source.isOwn ? undefined : text(node, "summary"), text(node, "description"));
    webhooks.set(type, call("webhook", { description, payload: schemaCode(payload) }));
  }
  return ifAny(Object.fromEntries(webhooks));
}
