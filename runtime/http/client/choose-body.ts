// Methods with a body for each media type. A call is narrowed to one body, and then goes on as any other.
import type { Transport } from "../../client/call.js";
import { firstRoute, type BodyBinding } from "../../wire/binding.js";
import { bodiesOf, bodyFor, fitOf, mediaTypesOf } from "../../wire/media-types.js";
import { own, type Values } from "../../wire/values.js";
import type { HttpCall } from "./call.js";
import { responses } from "./responses.js";
import { httpTransport } from "./transport.js";

const fieldsOf = (bodies: readonly BodyBinding[]): string[] => [
  ...new Set(bodies.map(({ field }) => `payload.${field}`)),
];

/** The body whose field the payload has. Where that has several formats, the `mediaType` option picks one. */
function requestBody({ payload, options }: HttpCall, whole: BodyBinding): BodyBinding {
  const all = bodiesOf(whole);
  const given = all.filter(({ field }) => field === undefined || own(Object(payload) as Values, field) !== undefined);
  if (fieldsOf(given).length > 1)
    throw new TypeError(`a request has one body, so give only one of ${fieldsOf(given).join(" and ")}`);
  if (!given[0] && !whole.optional) throw new TypeError(`the request needs a body: ${fieldsOf(all).join(" or ")}`);
  return given.find((body) => fitOf(body, options.mediaType ?? "") > 0) ?? given[0] ?? whole;
}

function askForBody({ descriptor, options }: HttpCall): void {
  const whole = descriptor.responses.find(({ body }) => body?.others)?.body;
  if (!whole || Object.keys(options.headers ?? {}).some((name) => /^accept$/i.test(name))) return;
  const { mediaType } = options;
  const accept = mediaType && bodyFor(whole, mediaType) ? mediaType : mediaTypesOf(whole)[0];
  Object.assign(options, { headers: { ...options.headers, accept } });
}

function readChosen(call: HttpCall, response: Response): Promise<unknown> {
  const chosen = call.descriptor.responses.map((designed) => {
    const body = bodyFor(designed.body, response.headers.get("content-type"));
    return body ? { ...designed, body } : designed;
  });
  return responses({ ...call, descriptor: { ...call.descriptor, responses: chosen } }, response);
}

function narrowed(call: HttpCall): HttpCall {
  const route = firstRoute(call.descriptor);
  const routes = [route.body?.others ? { ...route, body: requestBody(call, route.body) } : route];
  askForBody(call);
  return { ...call, descriptor: { ...call.descriptor, routes }, features: { ...call.features, responses: readChosen } };
}

export function choosingBody(transport = httpTransport): Transport {
  return {
    unary: (call: HttpCall) => transport.unary(narrowed(call)),
    stream: (call: HttpCall) => (transport as Required<Transport>).stream(narrowed(call)),
    url: (call: HttpCall) => transport.url(call),
  };
}
