// Between a method's wire values and the bytes of its messages.
import type { Encoded } from "../../endpoint/encode.js";
import { ServiceError } from "../../errors/service-error.js";
import { ShapeError } from "../../wire/convert.js";
import { tooDeep } from "../../wire/json.js";
import { mostObjects, tooManyObjects } from "../../wire/objects.js";
import { ProtobufError, type MethodCodecs } from "../descriptor.js";
import { viewKey } from "../metadata.js";
import type { GrpcContext } from "./context.js";

export function decodeRequest(bytes: Uint8Array, { request }: MethodCodecs, ctx: GrpcContext): unknown {
  const { depth, objects } = ctx.settings.limits;
  const most = mostObjects(objects, bytes.length);
  try {
    return request.decode(bytes, depth, true, most);
  } catch (error) {
    if (!(error instanceof ProtobufError)) throw error;
    if (error.message.includes("limits.objects"))
      throw tooManyObjects(
        most,
        "objects, where one counts as several if its type has many fields or few others have the same keys",
      );
    throw error.message.includes("limits.depth") ? tooDeep(depth) : new ServiceError("decode_payload", error.message);
  }
}

/** In Goa's style the view is metadata, so this must come before the call is opened. */
export function announceView(view: string | undefined, ctx: GrpcContext): void {
  if (view !== undefined && ctx.descriptor.grpc?.style === "goa") ctx.setReplyHeader(viewKey, encodeURI(view));
}

export function encodeResponse(
  { wire, view }: Pick<Encoded, "wire" | "view">,
  { response }: MethodCodecs,
  ctx: GrpcContext,
): Uint8Array {
  try {
    return response.encode(view === undefined ? wire : { view, value: wire });
  } catch (error) {
    if (!(error instanceof ShapeError)) throw error;
    throw new TypeError(`${ctx.procedure.name} returned what protobuf cannot hold: ${error.describe("result")}`);
  }
}
