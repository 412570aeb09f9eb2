// Between a method's wire values and the bytes of its messages.
import type { Encoded } from "../../endpoint/encode.js";
import { ServiceError } from "../../errors/service-error.js";
import { ShapeError } from "../../wire/convert.js";
import { ProtobufError, type MethodCodecs } from "../descriptor.js";
import { viewKey } from "../metadata.js";
import type { GrpcContext } from "./context.js";

export function decodeRequest(bytes: Uint8Array, { request }: MethodCodecs, ctx: GrpcContext): unknown {
  try {
    return request.decode(bytes, ctx.settings.limits.depth);
  } catch (error) {
    throw error instanceof ProtobufError ? new ServiceError("decode_payload", error.message) : error;
  }
}

/** In Goa's style the view is metadata, so this must come before the call is opened. */
export function announceView(view: string | undefined, ctx: GrpcContext): void {
  if (view !== undefined && ctx.descriptor.grpc?.style === "goa") ctx.setReplyHeader(viewKey, encodeURI(view));
}

export function encodeResponse(
  { wire, view }: Omit<Encoded, "value">,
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
