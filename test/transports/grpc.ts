// gRPC's row in the suite: the server on a port for one call, and the generated codecs behind the client.
import type { Server } from "goats/http";
import { grpcClient } from "goats/internal/v2/grpc-client";
import { serve } from "goats/node";
import { findGrpc } from "../../runtime/grpc/transport.js";
import { coreOf } from "../../runtime/http/core.js";
import * as kinds from "../../runtime/wire/kinds.js";
import type { Outcome } from "./transports.js";

export async function callOverGrpc(
  server: Server,
  method: string,
  payload: object,
  headers: Record<string, string>,
  onReply?: (headers: Headers) => void,
): Promise<Outcome> {
  const core = coreOf(server);
  const methods = core.exposures
    .map(({ procedure }) => procedure.descriptor)
    .filter(({ service }) => service === "bank");
  const running = await serve(server, { port: 0, grpc: { port: 0 }, signals: [], limits: { shutdownMs: 1 } });
  const outcome: Outcome = {};
  function onResponse(response: Response) {
    onReply?.(response.headers);
    if (response.headers.get("idempotent-replayed") === "true") outcome.isReplay = true;
  }
  try {
    const options = { url: running.grpcUrl, headers, retries: 0, onResponse };
    const client = grpcClient(findGrpc(core).protobuf, { name: "bank", methods }, options, { ...kinds });
    outcome.result = await client[method](payload);
  } catch (error) {
    const {
      name,
      status,
      message,
      body = JSON.parse(JSON.stringify({ ...error, message, headers: undefined })),
    } = error;
    outcome.error = { name, status, body };
  } finally {
    await running.close();
  }
  return outcome;
}
