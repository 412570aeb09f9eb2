import { typesIn, viewsIn, type Method } from "../../../model/api.js";
import type { Stream } from "../../../model/http.js";
import type { NamedTypes, Type } from "../../../model/types.js";
import { allowsNull, alternatives } from "../../../model/walk.js";
import type { Context } from "../../../resolve/context.js";
import type { At } from "../../../resolve/diagnostics/at.js";
import { fieldInEach, findField } from "../../../resolve/fields.js";
import type { HttpOptions } from "../../../resolve/options/method.js";
import type { ParsedRoute } from "../../../resolve/routes.js";
import { scalarProblem } from "./text-fit.js";

export type Messages = Pick<Method, "payload" | "result" | "views" | "streamingPayload" | "streamingResult">;

function checkEventField(message: Type, key: "id" | "event", name: string, types: NamedTypes, at: At): void {
  const fields = fieldInEach(message, name, types).filter((field) => field !== undefined);
  if (fields.length === 0) findField(alternatives(message, types)[0], name, "the streaming result", types, at);
  if (fields.some((field) => scalarProblem(field.type, types))) {
    at.report("wrong-type", { what: `"${name}"`, expected: "a string, a number or an enum, and not nullable" });
  }
  const names = fields.flatMap((field) => alternatives(field.type, types));
  if (key === "event" && names.some((type) => type.kind === "enum" && type.values.includes("error"))) {
    const problem = 'An event cannot be named "error", which is how a stream reports a failure';
    at.report("invalid-stream", { problem, remedy: "Give that value another name." });
  }
}

export function resolveStream(
  method: Messages,
  http: HttpOptions,
  routes: readonly ParsedRoute[],
  context: Context,
  at: At,
): Stream | undefined {
  const { streamingPayload, streamingResult } = method;
  const refuse = (problem: string, remedy: string): void => at.report("invalid-stream", { problem, remedy });
  if (!streamingPayload && !streamingResult) {
    if (http.stream ?? http.sse)
      refuse("This method has nothing to stream", "Add streamingResult, or remove stream and sse.");
    return undefined;
  }
  const kind = streamingPayload ? "websocket" : (http.stream ?? "sse");
  const { contentType, ...response } = http.response ?? {};
  if (http.status ?? (kind === "jsonl" ? Object.values(response).some(Boolean) : http.response))
    refuse("A stream has no status or response of its own", "Remove status and response.");
  if (kind === "jsonl") {
    const [mediaType = "application/jsonl", other] = contentType ?? [];
    if (other !== undefined || !/^[^;*]*json[^;*]*$/.test(mediaType))
      refuse("JSON Lines have one media type, with json in its name", 'Use one such as "application/x-ndjson".');
    if (http.sse) refuse("JSON Lines have no events", "Remove sse.");
    return { kind, mediaType };
  }
  if (kind === "sse") {
    for (const key of ["id", "event"] as const) {
      const name = http.sse?.[key];
      if (name === undefined) continue;
      for (const message of typesIn(method, "streamingResult")) {
        checkEventField(message, key, name, context.types, at.child("sse").child(key));
      }
    }
    return { kind, ...http.sse };
  }
  if (http.stream === "jsonl") refuse("Only a result can be JSON Lines", "Remove stream, or streamingPayload.");
  if (http.stream === "sse" || http.sse) {
    refuse("This method streams over WebSocket, not by server-sent events", 'Remove sse and stream: "sse".');
  }
  if (routes.some(({ verb }) => verb !== "GET"))
    refuse("A WebSocket opens with GET", "Change the route's verb to GET.");
  if (viewsIn(method, "result"))
    refuse("A WebSocket names its view as it opens, before there is a result", "Give the method one result.");
  if (
    [streamingPayload, ...typesIn(method, "streamingResult"), method.result].some(
      (type) => type && allowsNull(type, context.types),
    )
  ) {
    refuse("A WebSocket message cannot be null, which ends a stream", "Wrap it in an object: { value: schema }.");
  }
  if (method.result && context.reader.holdsBinary(method.result)) at.report("misplaced-binary");
  return { kind };
}
