import { fromWire, type Transport } from "../../client/call.js";
import { readError } from "../../fetch/read-error.js";
import { send } from "../../fetch/request.js";
import { asResponseError, parseJson, readErrorBytes, readText } from "../../fetch/response.js";
import type { HttpCall } from "./call.js";
import { prepareHttp, requestUrl, wirePayload } from "./request.js";

/** Reads the response of a method whose result, if it has one, is the JSON body of any 2xx. */
export async function plainResult(call: HttpCall, response: Response): Promise<unknown> {
  const { result } = call.descriptor;
  if (!response.ok || response.headers.has("goa-error")) throw await readError(call, response);
  if (!result) return readErrorBytes(call, response).then(() => undefined);
  const text = await readText(call, response);
  const wire = parseJson(call, response, text || "{}");
  return asResponseError(call, response, text, () => fromWire(call, wire, result));
}

/** Carries calls with no stream. `sse` and `websocket` extend it. */
export const httpTransport: Transport = {
  unary: (call: HttpCall) =>
    prepareHttp(call, async (request) => (call.features.responses ?? plainResult)(call, await send(call, request))),
  url: (call: HttpCall) => requestUrl(call, wirePayload(call)),
};
