// The headers of a method with an idempotency key. `x-goats-own` tells `import` and `diff` that they are no fields.
import type { HeaderObject, ParameterObject } from "openapi3-ts/oas31";
import type { Method } from "../../../model/api.js";

export function keyParameters({ idempotencyKey }: Method): ParameterObject[] {
  if (!idempotencyKey) return [];
  return [
    {
      name: "Idempotency-Key",
      in: "header",
      description: "A new random key for each call, such as a UUID. A repeat with the same key gets the first answer.",
      ...(idempotencyKey === "required" && { required: true }),
      schema: { type: "string", minLength: 1, maxLength: 255, pattern: "^[ -~]+$" },
      "x-goats-own": true,
    },
  ];
}

export const replayedHeader: HeaderObject = {
  description: "Sent where this repeats the answer to an earlier call with the same `Idempotency-Key`.",
  schema: { type: "string", enum: ["true"] },
  "x-goats-own": true,
};
