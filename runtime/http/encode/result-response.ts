import { firstResponse, type BodyBinding, type CookieAttributes, type ResponseBinding } from "../../wire/binding.js";
import { bodyShape } from "../../wire/body-shape.js";
import { essence, findCodec, isJson } from "../../wire/codec.js";
import type { Shape } from "../../wire/shape.js";
import { isRecord, own, type Values } from "../../wire/values.js";
import type { ServerRequest } from "../request.js";
import type { ServedMethod } from "../served.js";
import type { Settings } from "../settings.js";
import type { HttpResponse } from "../types.js";
import { without, writeCookie, writeHeaders } from "./headers.js";
import { negotiate } from "./negotiate.js";
import { openView, wireResult } from "./wire-result.js";

export type ResultWriter = (result: unknown, request: ServerRequest) => HttpResponse;

const json = "application/json";

function writeEncoded(
  value: unknown,
  body: BodyBinding,
  shape: Shape,
  response: HttpResponse,
  request: ServerRequest,
): void {
  const { headers } = response;
  const offered = body.mediaTypes ?? [json];
  const mapped = headers["content-type"];
  const contentType = typeof mapped === "string" ? mapped : (negotiate(request.header("accept"), offered) ?? json);
  if (mapped === undefined && offered.length > 1) headers.vary = [headers.vary ?? [], "Accept"].flat().join(", ");

  const mediaType = essence(contentType);
  const codec = findCodec(request.settings.codecs, mediaType);
  if (codec) response.body = codec.encode(value, { shape, contentType });
  else if (isJson(mediaType)) response.body = JSON.stringify(value);
  else if (typeof value === "string") response.body = value;
  else throw new TypeError(`No codec writes ${mediaType}. Give createServer one in its codecs.`);
  const needsCharset = mapped === undefined && mediaType.startsWith("text/") && !/charset=/i.test(contentType);
  headers["content-type"] = needsCharset ? `${contentType}; charset=utf-8` : contentType;
}

/** A service may give a cookie as `{ value, maxAge }`. */
function openCookies(result: unknown, fields: readonly string[]): [unknown, Map<string, CookieAttributes>] {
  const attributes = new Map<string, CookieAttributes>();
  let bare = result;
  for (const field of fields) {
    const cookie = isRecord(result) ? own(result, field) : undefined;
    if (!isRecord(cookie) || !("value" in cookie)) continue;
    const { value, ...given } = cookie;
    attributes.set(field, Object.fromEntries(Object.entries(given).filter(([, setting]) => setting !== undefined)));
    // Inheriting keeps the getters of a class.
    bare = Object.create(bare as object, {
      ...Object.getOwnPropertyDescriptors(bare),
      [field]: { value, enumerable: true },
    });
  }
  return [bare, attributes];
}

function mappedWriter(method: ServedMethod, settings: Settings): ResultWriter {
  const { binding } = method;
  const { responses, statusBy } = binding;
  const cookieFields = [...new Set(responses.flatMap(({ cookies }) => Object.keys(cookies ?? {})))];

  const choose = (wire: unknown, view: string | undefined): ResponseBinding => {
    const outcome = statusBy === undefined ? undefined : own(wire as Values, statusBy);
    const chosen = responses.find((response) => (response.view ?? view) === view && response.when === outcome);
    if (chosen) return chosen;
    throw new TypeError(`${binding.service}.${binding.method} returned a ${String(statusBy)} that has no status.`);
  };

  return (result, request) => {
    const { view, value } = binding.views ? openView(method, result) : { view: undefined, value: result };
    const [bare, attributes] = openCookies(value, cookieFields);
    const wire = wireResult(method, settings, bare, view);
    const { status, headers, cookies, cookieAttributes = {}, body } = choose(wire, view);
    const shape = (view === undefined ? binding.result : binding.views?.[view]) ?? "unknown";
    const response: HttpResponse = { status, headers: view === undefined ? {} : { "goa-view": view }, body: undefined };

    writeHeaders(response.headers, headers, wire as Values, shape);
    for (const [field, name] of Object.entries(cookies ?? {})) {
      const cookie = own(wire as Values, field);
      const designed = own(cookieAttributes, field) as CookieAttributes | undefined;
      if (cookie !== undefined) writeCookie(response.headers, name, cookie, { ...designed, ...attributes.get(field) });
    }
    if (!body) return response;

    const elsewhere = [...Object.keys({ ...headers, ...cookies }), ...(statusBy === undefined ? [] : [statusBy])];
    const content = body.field === undefined ? without(wire as Values, elsewhere) : own(wire as Values, body.field);
    if (content === undefined) return response;
    if (body.kind === "encoded") writeEncoded(content, body, bodyShape(shape, body, elsewhere), response, request);
    else method.binary?.write(content, body, response, request);
    return response;
  };
}

export function resultWriter(method: ServedMethod, settings: Settings): ResultWriter {
  const { views, statusBy } = method.binding;
  const { status, headers, cookies, body } = firstResponse(method.binding);
  const isPlainJson =
    body?.kind === "encoded" && body.field === undefined && !body.mediaTypes && !findCodec(settings.codecs, json);
  if (!isPlainJson || views || statusBy !== undefined || headers || cookies) return mappedWriter(method, settings);
  return (result) => ({
    status,
    headers: { "content-type": json },
    body: JSON.stringify(wireResult(method, settings, result)),
  });
}
