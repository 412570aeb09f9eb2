import { jsonOf, type Encoded } from "../../endpoint/encode.js";
import {
  cookieFields,
  firstResponse,
  type Binding,
  type BodyBinding,
  type CookieAttributes,
  type ResponseBinding,
} from "../../wire/binding.js";
import { bodyShape } from "../../wire/body-shape.js";
import { essence, findCodec, isJson } from "../../wire/codec.js";
import { bodiesOf, holdsJson, mediaTypesOf } from "../../wire/media-types.js";
import type { Shape } from "../../wire/shape.js";
import { isRecord, own, type Values } from "../../wire/values.js";
import { discard } from "../body.js";
import type { ServerRequest } from "../request.js";
import type { BinaryBodies } from "../served.js";
import type { Settings } from "../settings.js";
import type { HttpResponse } from "../types.js";
import { without, writeCookie, writeHeaders } from "./headers.js";
import { negotiate } from "./negotiate.js";

type ResultWriter = (
  result: Encoded,
  ctx: { readonly request: ServerRequest; readonly isReplay?: boolean },
) => HttpResponse;

const json = "application/json";

function varyByAccept({ headers }: HttpResponse): void {
  const vary = [headers.vary ?? []].flat();
  if (!vary.includes("Accept")) headers.vary = [...vary, "Accept"].join(", ");
}

/** Sets the media type that `Accept` picks, unless the service has set one, and gives it. */
export function labelBody(
  { mediaTypes = [json] }: BodyBinding,
  response: HttpResponse,
  request: ServerRequest,
): string {
  const { headers } = response;
  const mapped = headers["content-type"];
  if (typeof mapped === "string") return mapped;
  if (mediaTypes.length > 1) varyByAccept(response);
  return (headers["content-type"] = negotiate(request.header("accept"), mediaTypes) ?? json);
}

/** With `isVerbatim`, the value is a string that only JSON quotes. */
export function writeEncoded(
  value: unknown,
  body: BodyBinding,
  shape: Shape,
  response: HttpResponse,
  request: ServerRequest,
  isVerbatim = false,
): void {
  const isMapped = response.headers["content-type"] !== undefined;
  const contentType = labelBody(body, response, request);
  const mediaType = essence(contentType);
  const codec = isVerbatim ? undefined : findCodec(request.settings.codecs, mediaType);
  // A browser must find no markup in JSON that is labelled as HTML.
  if (holdsJson(body, mediaType)) response.body = JSON.stringify(value).replaceAll("<", "\\u003c");
  else if (codec) response.body = codec.encode(value, { shape, contentType, xml: body.xml });
  else if (isJson(mediaType)) response.body = JSON.stringify(value);
  else if (typeof value === "string") response.body = value;
  else throw new TypeError(`No codec writes ${mediaType}. Give createServer one in its codecs.`);
  if (!isMapped && mediaType.startsWith("text/") && !/charset=/i.test(contentType))
    response.headers["content-type"] = `${contentType}; charset=utf-8`;
}

/** A service may give a cookie as `{ value, maxAge }`. */
function cookieObject(result: unknown, field: string): Values | undefined {
  const cookie = isRecord(result) ? own(result, field) : undefined;
  return isRecord(cookie) && "value" in cookie ? cookie : undefined;
}

function givenAttributes(result: unknown, field: string): CookieAttributes {
  const entries = Object.entries(cookieObject(result, field) ?? {});
  return Object.fromEntries(entries.filter(([name, setting]) => name !== "value" && setting !== undefined));
}

/** Gives the way to a result with bare values for its cookies, or undefined where the method sets none. */
export function cookieUnwrapper(binding: Binding): ((result: unknown) => unknown) | undefined {
  const fields = cookieFields(binding);
  if (fields.length === 0) return undefined;
  return (result) =>
    fields.reduce((bare, field) => {
      const cookie = cookieObject(result, field);
      if (!cookie) return bare;
      // Inheriting keeps the getters of a class.
      const properties = {
        ...Object.getOwnPropertyDescriptors(bare),
        [field]: { value: cookie.value, enumerable: true },
      };
      return Object.create(bare as object, properties) as unknown;
    }, result);
}

/** Of the bodies that a result has, the one whose media type the caller likes best. */
function chosenBody(whole: BodyBinding, wire: Values, request: ServerRequest, binding: Binding): BodyBinding {
  const given = bodiesOf(whole).filter(({ field = "" }) => own(wire, field) !== undefined);
  const wanted = negotiate(request.header("accept"), given.flatMap(mediaTypesOf)) ?? "";
  const chosen = given.find((body) => mediaTypesOf(body).includes(wanted));
  for (const { field = "" } of given) if (field !== chosen?.field) discard(own(wire, field));
  if (chosen) return chosen;
  const fields = bodiesOf(whole).map(({ field }) => field);
  throw new TypeError(`${binding.service}.${binding.method} returned no body. Give it ${fields.join(" or ")}.`);
}

function mappedWriter(binding: Binding, binary: BinaryBodies | undefined): ResultWriter {
  const { responses, statusBy } = binding;

  const choose = (wire: unknown, view: string | undefined): ResponseBinding => {
    const outcome = statusBy === undefined ? undefined : own(wire as Values, statusBy);
    const chosen = responses.find((response) => (response.view ?? view) === view && response.when === outcome);
    if (chosen) return chosen;
    throw new TypeError(`${binding.service}.${binding.method} returned a ${String(statusBy)} that has no status.`);
  };

  return ({ wire, view, value }, { request }) => {
    const { status, headers, cookies, cookieAttributes = {}, body: whole } = choose(wire, view);
    const shape = (view === undefined ? binding.result : binding.views?.[view]) ?? "unknown";
    const response: HttpResponse = { status, headers: view === undefined ? {} : { "goa-view": view }, body: undefined };

    writeHeaders(response.headers, headers, wire as Values, shape);
    for (const [field, name] of Object.entries(cookies ?? {})) {
      const cookie = own(wire as Values, field);
      const designed = own(cookieAttributes, field) as CookieAttributes | undefined;
      if (cookie !== undefined)
        writeCookie(response.headers, name, cookie, { ...designed, ...givenAttributes(value, field) });
    }
    if (!whole) return response;
    if (whole.others) varyByAccept(response);
    const body = whole.others ? chosenBody(whole, wire as Values, request, binding) : whole;

    const elsewhere = [...Object.keys({ ...headers, ...cookies }), ...(statusBy === undefined ? [] : [statusBy])];
    const content = body.field === undefined ? without(wire as Values, elsewhere) : own(wire as Values, body.field);
    if (content === undefined) return response;
    if (body.kind === "encoded") writeEncoded(content, body, bodyShape(shape, body, elsewhere), response, request);
    else binary?.write(content, body, response, request);
    return response;
  };
}

export function resultWriter(binding: Binding, binary: BinaryBodies | undefined, settings: Settings): ResultWriter {
  const { views, statusBy } = binding;
  const { status, headers, cookies, body } = firstResponse(binding);
  const isPlainJson =
    body?.kind === "encoded" && body.field === undefined && !body.mediaTypes && !findCodec(settings.codecs, json);
  if (!isPlainJson || views || statusBy !== undefined || headers || cookies) return mappedWriter(binding, binary);
  return (result) => ({ status, headers: { "content-type": json }, body: jsonOf(result) });
}

/** The writer of a method that takes an idempotency key. */
export function markingReplays(write: ResultWriter, binding: Binding): ResultWriter {
  const cookies = cookieFields(binding);
  return (result, ctx) => {
    if (!ctx.isReplay) return write(result, ctx);
    // A cookie's default must not replace the value that the first answer set.
    const unset = cookies.filter((field) => own(result.value as Values, field) === undefined);
    const sent =
      unset.length > 0 ? { ...result, wire: without(result.wire as Values, unset), json: undefined } : result;
    const response = write(sent, ctx);
    response.headers["idempotent-replayed"] = "true";
    return response;
  };
}
