export { grpcTracer, tracedFetch } from "./client.js";
export { telemetry } from "./server.js";
