import { grpcTransport } from "../grpc/transport.js";
import type { Feature } from "./shared.js";

export const grpc = grpcTransport as (protobuf: Feature) => Feature;
