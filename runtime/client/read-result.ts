import { Misfit } from "../wire/convert.js";
import type { Shape } from "../wire/shape.js";
import { own, type Values } from "../wire/values.js";
import type { ClientCall } from "./features.js";
import { readError, readValue, unexpected } from "./read-error.js";
import { readText } from "./send.js";

/** Gives undefined for an empty text. */
export function parseJson(call: ClientCall, response: Response, text: string): unknown {
  try {
    return text ? JSON.parse(text) : undefined;
  } catch {
    throw unexpected(call, response, text, "it is not JSON");
  }
}

/** The result that a response holds. Throws the error that it reports. */
export async function readResult(call: ClientCall, response: Response): Promise<unknown> {
  const { responses, statusBy, views, result } = call.binding;
  const { headers, status } = response;
  const view = headers.get("goa-view") ?? "default";
  // A browser hides a redirect behind the status 0.
  const onStatus = responses.filter((known) =>
    status ? known.status === status : /^30[^4]/.test(String(known.status)),
  );
  // A newer server may succeed with another status, or with a view that this client has never heard of.
  const candidates = onStatus[0] || statusBy || !response.ok ? onStatus : responses;
  const designed = candidates.find((known) => known.view === view) ?? candidates[0];
  if (!designed || headers.has("goa-error")) throw await readError(call, response);

  const shape = views ? ((own(views, view) as Shape | undefined) ?? "unknown") : result;
  const { body } = designed;
  const { bodies } = call.features;
  let text = "";
  let wire: unknown;
  if (body && shape && bodies) wire = await bodies.read(response, designed, shape, call);
  else text = await readText(call, response);
  if (!shape) return undefined;
  if (body && !bodies) wire = parseJson(call, response, text);
  if (body?.field !== undefined) wire = { [body.field]: wire };
  if (wire === undefined) wire = {};
  if (statusBy) wire = { ...(wire as Values), [statusBy]: designed.when };
  try {
    const value = readValue(call, wire, shape, response, designed);
    return views ? { view, value } : value;
  } catch (error) {
    throw error instanceof Misfit ? unexpected(call, response, text, error.describe("result")) : error;
  }
}
