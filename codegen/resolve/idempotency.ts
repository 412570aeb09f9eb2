import { typesIn, type Method } from "../model/api.js";
import type { Parameter } from "../model/http.js";
import { walk } from "../model/walk.js";
import type { Context } from "./context.js";
import type { At } from "./diagnostics/at.js";

/** What a method with an idempotency key cannot have, and what to do about it. */
function conflictOf(method: Method, { reader, types }: Context): [second: string, remedy: string] | undefined {
  if (method.streamingPayload ?? method.streamingResult) {
    return ["a stream", "A stream cannot be replayed. Start the work with one method, and follow it with another."];
  }
  if (method.paginate) return ["paginate", "Each page is another payload, so one key cannot serve them. Keep one."];
  if ([...walk([method.payload], types)].some(({ kind }) => kind === "byteStream")) {
    return ["a byte stream in the payload", "Payloads are compared before the method runs. Take a z.file() instead."];
  }
  if (typesIn(method, "result").some((type) => reader.holdsBinary(type))) {
    return ["a file or a byte stream in the result", "Results are stored. Return bytes(), or an id to download by."];
  }
  return undefined;
}

function checkHeader(messages: readonly { parameters: readonly Parameter[] }[], header: string, at: At): void {
  const mapped = messages
    .flatMap(({ parameters }) => parameters)
    .find((parameter) => parameter.in === "header" && parameter.name.toLowerCase() === header.toLowerCase());
  if (!mapped) return;
  const second = `the field "${mapped.field.name}" in the header ${header}`;
  const remedy = "goats uses that header itself. Remove the field: the method has ctx.idempotencyKey and ctx.isReplay.";
  at.report("conflicting-options", { first: "idempotencyKey", second, remedy });
}

export function checkIdempotencyKey(method: Method, context: Context, at: At): void {
  if (!method.idempotencyKey) return;
  const [second, remedy] = conflictOf(method, context) ?? [];
  if (second && remedy) at.report("conflicting-options", { first: "idempotencyKey", second, remedy });
  checkHeader(method.http?.routes ?? [], "Idempotency-Key", at);
  checkHeader(method.http?.successes ?? [], "Idempotent-Replayed", at);
}
