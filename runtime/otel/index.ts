export { tracedFetch } from "./client.js";
export { grpcTracer } from "./grpc-client.js";
export { telemetry } from "./server.js";
