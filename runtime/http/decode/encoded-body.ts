import { isServiceError, ServiceError } from "../../errors/service-error.js";
import type { BodyBinding } from "../../wire/binding.js";
import { essence, findCodec, isJson, type WireCodec } from "../../wire/codec.js";
import { jsonObjects } from "../../wire/json-pairs.js";
import { decodeUtf8, isDeeper, parseJson, tooDeep } from "../../wire/json.js";
import { closeness, holdsJson } from "../../wire/media-types.js";
import type { Reformat } from "../../wire/pairs.js";
import { checkObjects, mostObjects } from "../../wire/objects.js";
import type { Shape } from "../../wire/shape.js";
import { fromTextTree } from "../../wire/text-tree.js";
import { isRecord } from "../../wire/values.js";
import { tooLarge, unsupportedMediaType } from "../errors.js";
import type { ServerRequest } from "../request.js";
import type { Settings } from "../settings.js";
import { formText } from "./parsed-form.js";

const json = "application/json";

/** Decodes the bodies of one route. A body that is absent gives undefined. */
export class EncodedBody {
  readonly #body: BodyBinding;
  readonly #mediaTypes: readonly string[];
  readonly #shape: Shape;
  readonly #settings: Settings;
  readonly #takesPlainJson: boolean;
  readonly #reformat: Reformat | undefined;

  constructor(body: BodyBinding, shape: Shape, settings: Settings, objectFormat: "json" | undefined) {
    this.#body = body;
    this.#mediaTypes = body.mediaTypes?.map(essence) ?? [json];
    this.#shape = shape;
    this.#settings = settings;
    this.#reformat = objectFormat && jsonObjects;
    this.#takesPlainJson = this.#mediaTypes.includes(json) && !findCodec(settings.codecs, json);
  }

  /** The request's codec, or undefined for JSON. Throws a 415 before anything is read. */
  codec(request: ServerRequest): WireCodec | undefined {
    const contentType = request.source.header("content-type") ?? json;
    if (contentType === json && this.#takesPlainJson) return undefined;
    const mediaType = essence(contentType) || json;
    if (holdsJson(this.#body, mediaType)) return undefined;
    const { codecs } = this.#settings;
    const codec = findCodec(codecs, mediaType);
    const isSameFormat = (designed: string): boolean =>
      isJson(mediaType) ? isJson(designed) : codec?.suffix !== undefined && findCodec(codecs, designed) === codec;
    const isTaken = this.#mediaTypes.some((designed) => closeness(designed, mediaType) > 0 || isSameFormat(designed));
    if (isTaken && (codec ?? isJson(mediaType))) return codec;
    if (!request.source.hasBody) return undefined;
    throw unsupportedMediaType(`Content-Type must be ${this.#mediaTypes.join(" or ")}`);
  }

  decode(bytes: Uint8Array, codec: WireCodec | undefined, request: ServerRequest): unknown {
    const { limits } = this.#settings;
    request.decodedBytes = bytes.length;
    if (bytes.length === 0 && !codec?.readsEmpty) return undefined;
    if (!codec) return parseJson(decodeUtf8(bytes), limits.depth, limits.objects);
    let value: unknown;
    try {
      const contentType = request.source.header("content-type");
      value = codec.decode(bytes, { shape: this.#shape, contentType, limits, reformat: this.#reformat });
    } catch (cause) {
      if (isServiceError(cause)) throw cause;
      throw new ServiceError("decode_payload", `body is not valid ${codec.mediaTypes[0] ?? "data"}`, { cause });
    }
    if (!codec.isBounded) value = this.#checked(value, codec.textual);
    // A form's values may be JSON.
    if (this.#reformat) checkObjects(value, mostObjects(limits.objects, bytes.length));
    return value;
  }

  /** Takes a body that the host's own middleware has parsed, within the same limits. */
  adopt(parsed: unknown, codec: WireCodec | undefined, request: ServerRequest): unknown {
    const limit = request.bodyLimit("bodyBytes");
    request.decodedBytes = Number(request.source.header("content-length") ?? 0);
    if (request.decodedBytes > limit.bytes) throw tooLarge(limit);
    // Hosts parse JSON and forms, and leave other formats as text.
    const isText = codec ?? !isJson(essence(request.header("content-type") ?? json));
    if (isText && typeof parsed === "string") return this.decode(new TextEncoder().encode(parsed), codec, request);
    const isForm = codec !== undefined && /urlencoded/i.test(request.header("content-type") ?? "");
    const value = this.#checked(parsed, isForm && !codec.readsEmpty);
    // The length may be absent, or that of a compressed body.
    checkObjects(value, mostObjects(this.#settings.limits.objects, limit.bytes));
    if (!isRecord(value)) return value;
    if (isForm && codec.readsEmpty)
      return this.decode(new TextEncoder().encode(formText(value, this.#shape)), codec, request);
    // The payload is built in this object, and the host's own must stay as it is.
    return { ...value };
  }

  #checked(value: unknown, isTextual: boolean | undefined): unknown {
    const { depth } = this.#settings.limits;
    if (isDeeper(value, depth)) throw tooDeep(depth);
    return isTextual ? fromTextTree(value, this.#shape) : value;
  }
}
