import type { Lifecycle } from "../../endpoint/lifecycle.js";
import { observerOf, type CallObserver } from "../../endpoint/rpc.js";
import { isHttpOnly } from "../../http/bypass.js";
import type { ServerCore } from "../../http/core.js";
import { completeLog } from "../../log/adapter.js";
import type { ProtobufApi } from "../descriptor.js";
import type { GrpcServiceOptions } from "../transport.js";
import type { CallHandler } from "./call.js";
import { healthHandlers, healthService } from "./health.js";
import { methodHandler } from "./method.js";
import { reflectionHandlers } from "./reflection.js";

const skippedWarning =
  "global HTTP middleware does not run for gRPC calls. If it guards methods, make it endpoint middleware, with " +
  "useEndpoint. If it is meant for HTTP alone, wrap it in httpOnly(middleware), from goats/http";

/** Gives the observers of the global middleware, which can be added at any time, and warns of the rest of it. */
function globalObservers(core: ServerCore): () => readonly CallObserver[] {
  let seen = 0;
  const observers: CallObserver[] = [];
  return () => {
    if (seen === core.layers.length) return observers;
    const added = core.layers.slice(seen).flatMap(({ rank, middleware }) => (rank === 0 ? middleware : []));
    seen = core.layers.length;
    observers.push(...added.flatMap((middleware) => observerOf(middleware) ?? []));
    const count = added.filter((middleware) => !observerOf(middleware) && !isHttpOnly(middleware)).length;
    if (count > 0) completeLog(core.settings.log).warn(skippedWarning, { count });
    return observers;
  };
}

/** The handler of each path: the server's gRPC methods, health and reflection. */
export function grpcHandlers(
  core: ServerCore,
  protobuf: ProtobufApi,
  lifecycle: Lifecycle,
  { health = true, reflection = true }: GrpcServiceOptions,
): ReadonlyMap<string, CallHandler> {
  const observers = globalObservers(core);
  observers();
  const methods = new Map<string, CallHandler>();
  for (const procedure of new Set(
    core.exposures.filter(({ base }) => base === undefined).map((each) => each.procedure),
  )) {
    const path = procedure.descriptor.grpc?.path;
    const codecs = path === undefined ? undefined : protobuf.methods[path];
    if (path && codecs) methods.set(path, methodHandler(procedure, path, codecs, lifecycle, observers));
  }
  const services = [...new Set(Array.from(methods.keys(), (path) => path.split("/")[1] ?? ""))];
  const listed = health ? [...services, healthService] : services;
  const files = (): readonly object[] => protobuf.files(typeof reflection === "object" ? reflection : undefined);
  // A wrong audience is refused at the start.
  if (typeof reflection === "object") files();
  return new Map([
    ...(health ? healthHandlers(services, core, lifecycle) : []),
    ...(reflection ? reflectionHandlers(listed, files, lifecycle) : []),
    ...methods,
  ]);
}
