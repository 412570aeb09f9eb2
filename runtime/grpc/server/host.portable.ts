// Stands in for `host.ts` in a bundle for a fetch host, which could not hold grpc-js.

export function createHost(): never {
  throw new Error("gRPC needs Node. Bundle the server for the platform node.");
}
