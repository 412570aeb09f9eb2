import type { RequestParts } from "../../fetch/call.js";
import { parseJson, readBytes, unexpectedResponse } from "../../fetch/response.js";
import { firstRoute, type BodyBinding, type RouteBinding } from "../../wire/binding.js";
import { bodyShape } from "../../wire/body-shape.js";
import { essence, findCodec, isJson, type WireCodec } from "../../wire/codec.js";
import { fromTextTree } from "../../wire/text-tree.js";
import type { Bodies, HttpCall } from "./call.js";
import { pathFields } from "./parameters.js";

const json = "application/json";

/** The fields of the payload that travel outside the body. */
function parametersOf(route: RouteBinding): string[] {
  const { query, headers, cookies } = route;
  return [...pathFields(route), ...Object.keys({ ...query, ...headers, ...cookies })];
}

/** Bodies in JSON, in the formats of these codecs, and in those of the client's `codecs` option. */
export function encodedBodies(...builtIn: readonly WireCodec[]): Bodies {
  const codecFor = ({ options }: HttpCall, mediaType: string): WireCodec | undefined =>
    findCodec([...(options.codecs ?? []), ...builtIn], essence(mediaType));

  /** The wanted media type where the design offers it, and else the first that this client can speak. */
  function choose(call: HttpCall, { mediaTypes = [json], asJson }: BodyBinding): string {
    const wanted = mediaTypes.find((offered) => essence(offered) === essence(call.options.mediaType ?? ""));
    const candidates = wanted === undefined ? mediaTypes : [wanted];
    const chosen = candidates.find(
      (offered) => isJson(essence(offered)) || asJson?.includes(offered) || codecFor(call, offered),
    );
    if (chosen !== undefined) return chosen;
    throw new TypeError(`there is no codec for ${candidates.join(" or ")}; pass one in the client's codecs option`);
  }

  function writeAccept({ headers }: RequestParts, call: HttpCall): void {
    const body = call.descriptor.responses.find((response) => response.body)?.body;
    if (!body || Object.keys(call.options.headers ?? {}).some((name) => /^accept$/i.test(name))) return;
    if (headers.get("accept") === json) headers.set("accept", body.kind === "encoded" ? choose(call, body) : "*/*");
  }

  return {
    write(request, value, call) {
      writeAccept(request, call);
      const { body } = firstRoute(call.descriptor);
      if (body?.kind !== "encoded" || value === undefined) return;
      const contentType = request.headers.get("content-type") ?? choose(call, body);
      const codec =
        codecFor(call, contentType) ?? (isJson(essence(contentType)) ? undefined : codecFor(call, choose(call, body)));
      const facts = {
        shape: bodyShape(call.descriptor.payload ?? "unknown", body, parametersOf(firstRoute(call.descriptor))),
        contentType,
        xml: body.xml,
      };
      request.headers.set("content-type", contentType);
      request.body =
        codec && !body.asJson?.includes(essence(contentType)) ? codec.encode(value, facts) : JSON.stringify(value);
    },

    async read(response, { body = { kind: "encoded" }, headers, cookies }, whole, call) {
      const bytes = await readBytes(call, response);
      const text = (): string => new TextDecoder().decode(bytes);
      const [designed = json] = body.mediaTypes ?? [];
      const contentType = response.headers.get("content-type") ?? designed;
      const isOffered = (body.mediaTypes ?? [json]).some((offered) => essence(offered) === essence(contentType));
      // A service may label a body as it likes, and a proxy's page is never the designed text.
      const isLabelled = Object.values(headers ?? {}).some((name) => /^content-type$/i.test(name));
      const codec =
        isOffered || isLabelled
          ? (codecFor(call, contentType) ?? (isJson(essence(contentType)) ? undefined : codecFor(call, designed)))
          : undefined;
      if (!codec || body.asJson?.includes(essence(contentType))) return parseJson(call, response, text());
      if (bytes.length === 0 && !codec.readsEmpty) return undefined;
      const { statusBy } = call.descriptor;
      const shape = bodyShape(whole, body, [
        ...Object.keys({ ...headers, ...cookies }),
        ...(statusBy ? [statusBy] : []),
      ]);
      try {
        const decoded = codec.decode(bytes, { shape, contentType });
        return codec.textual ? fromTextTree(decoded, shape) : decoded;
      } catch {
        throw unexpectedResponse(call, response, text(), `it is not ${essence(contentType)}`);
      }
    },
  };
}
