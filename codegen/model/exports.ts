// The names that generated code exports. The resolver keeps a design's own names clear of them.

export const fixedExports = [
  "Authenticators",
  "ClientInterceptors",
  "CreateClientOptions",
  "CreateServerOptions",
  "ServerInterceptors",
  "ServiceClients",
  "createClient",
  "createServer",
  "runCli",
] as const;

/** Each follows a method's `typeName`. */
export const methodSuffixes = [
  "Payload",
  "PayloadInput",
  "Result",
  "ResultInput",
  "StreamingPayload",
  "StreamingPayloadInput",
  "StreamingResult",
  "StreamingResultInput",
  "Context",
] as const;
export type MethodSuffix = (typeof methodSuffixes)[number];

export function serviceExports(typeName: string): { service: string; client: string; createClient: string } {
  return { service: `${typeName}Service`, client: `${typeName}Client`, createClient: `create${typeName}Client` };
}

export function principalName(schemeTypeName: string): string {
  return `${schemeTypeName}Principal`;
}

/** What `jsonrpc.ts` exports. They are reserved only in a design that uses JSON-RPC. */
export const jsonRpcExports = {
  client: "JsonRpcClient",
  createClient: "createJsonRpcClient",
  options: "JsonRpcClientOptions",
} as const;

/** What `client.ts` exports too in a design with webhooks. They are reserved only there. */
export const webhookExports = { event: "WebhookEvent", verify: "verifyWebhook" } as const;

/** Likewise for `grpc.ts`. */
export const grpcExports = {
  client: "GrpcClient",
  createClient: "createGrpcClient",
  options: "GrpcClientOptions",
} as const;
