import { readError } from "../../fetch/read-error.js";
import { readWithFields } from "../../fetch/response-data.js";
import { asResponseError, parseJson, readErrorText, readText } from "../../fetch/response.js";
import type { ResponseBinding } from "../../wire/binding.js";
import type { Shape } from "../../wire/shape.js";
import { own, type Values } from "../../wire/values.js";
import type { HttpCall } from "./call.js";

function candidates({ descriptor }: HttpCall, { status, ok }: Response): readonly ResponseBinding[] {
  // A browser hides a redirect behind the status 0.
  const designed = descriptor.responses.filter((known) =>
    status ? known.status === status : /^30[^4]/.test(String(known.status)),
  );
  // A newer server may succeed with another status.
  return designed[0] || descriptor.statusBy || !ok ? designed : descriptor.responses;
}

/** Reads any response: with views, statuses of its own, a field as the body, or a body that is not JSON. */
export async function responses(call: HttpCall, response: Response): Promise<unknown> {
  const { statusBy, views, result } = call.descriptor;
  const { bodies } = call.features;
  const view = response.headers.get("goa-view") ?? "default";
  const possible = candidates(call, response);
  const designed = possible.find((known) => known.view === view) ?? possible[0];
  if (!designed || response.headers.has("goa-error")) throw await readError(call, response);

  // A view that is new to this client is let through as it came.
  const shape = views ? ((own(views, view) as Shape | undefined) ?? "unknown") : result;
  const { body } = designed;
  const text = body && bodies ? "" : await (body ? readText : readErrorText)(call, response);
  if (!shape) return undefined;
  let wire = body && (bodies ? await bodies.read(response, designed, shape, call) : parseJson(call, response, text));
  if (body?.field !== undefined) wire = { [body.field]: wire };
  if (wire === undefined) wire = {};
  if (statusBy) wire = { ...(wire as Values), [statusBy]: designed.when };
  const value = asResponseError(call, response, text, () => readWithFields(call, wire, shape, response, designed));
  return views ? { view, value } : value;
}
