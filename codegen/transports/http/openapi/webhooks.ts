import type { ParameterObject, PathItemObject, SchemaObject } from "openapi3-ts/oas31";
import { defined, unlessEmpty } from "../../../emit/json-schema/objects.js";
import { schemaOf } from "../../../emit/json-schema/schema.js";
import type { Webhook } from "../../../model/api.js";
import type { Components } from "./components.js";

/** Linters want a tag on every operation, and docs pages group by it. */
export const webhooksTag = "webhooks";

const headers = Object.entries({
  "webhook-id": "The same for every try of one event.",
  "webhook-timestamp": "When this try was made, in seconds since 1970.",
  "webhook-signature": "As Standard Webhooks describes it: one `v1,<base64>` for each secret, with spaces between.",
}).map(([name, description]): ParameterObject => ({
  name,
  in: "header",
  description,
  required: true,
  schema: { type: "string" },
}));

function pathItem({ type, description, payload }: Webhook, { response }: Components): PathItemObject {
  const schema: SchemaObject = {
    type: "object",
    properties: {
      type: { type: "string", const: type },
      timestamp: { type: "string", format: "date-time" },
      data: schemaOf(payload, response),
    },
    required: ["type", "timestamp", "data"],
  };
  return {
    post: defined({
      tags: [webhooksTag],
      summary: type,
      description,
      security: [],
      parameters: headers,
      requestBody: { required: true, content: { "application/json": { schema } } },
      responses: {
        "2XX": { description: "The event has arrived." },
        410: { description: "Stop trying. After any other answer, or none, the event is sent again." },
      },
    }),
  };
}

export function webhooksOf(components: Components): Record<string, PathItemObject> | undefined {
  return unlessEmpty(
    Object.fromEntries(components.api.webhooks.map((each) => [each.type, pathItem(each, components)])),
  );
}
