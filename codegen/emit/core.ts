import type { Api } from "../model/api.js";
import { braces } from "../print/layout.js";
import { emitConversions } from "./encoders/conversions.js";
import { emitEncoders } from "./encoders/encoders.js";
import { emitErrors } from "./errors.js";
import { emitInterceptors, interceptorExports } from "./interceptors.js";
import { emitMethods } from "./methods.js";
import { emitModule, serviceFiles, type EmitOptions, type GeneratedFile } from "./module.js";
import { emitNamedTypes, emitServerTypes } from "./types/named-types.js";
import { emitSecurity, securityExports } from "./security.js";
import { emitServedService } from "./server/served-service.js";
import { emitServer } from "./server/server.js";
import { emitService } from "./service.js";
import { emitShapes } from "./shapes.js";
import { serviceInterface } from "./symbols.js";
import { emitValidators } from "./validators/validators.js";
import { emitWebhookEvents } from "./webhooks.js";

/** `index.ts`: the types and errors that a service or a caller names. */
function emitIndex(api: Api, options: EmitOptions): GeneratedFile[] {
  return emitModule("index.ts", options, [], (file) => {
    const some = (names: readonly string[], from: string): string[] =>
      names.length > 0 ? [`export type ${braces(names)} from ${file.specifier(from)};`] : [];
    const statements = [
      ...(api.errors.length > 0 ? [`export * from ${file.specifier("./errors.ts")};`] : []),
      ...some(interceptorExports(api), "./interceptors.ts"),
      ...some(options.sdk ? [] : securityExports(api), "./security.ts"),
      ...api.services.map((service) => `export type * from ${file.specifier(serviceInterface(service).from)};`),
      ...(api.types.size > 0 ? [`export type * from ${file.specifier("./types.ts")};`] : []),
      ...(!options.sdk && [...api.types.values()].some(({ serverName }) => serverName)
        ? [`export type * from ${file.specifier("./server-types.ts")};`]
        : []),
    ];
    return [statements.join("\n") || "export {};"];
  });
}

/** What the server, the clients and the CLI share: types, errors and the methods' descriptors. */
export function emitShared(api: Api, options: EmitOptions): GeneratedFile[] {
  const forApi = [emitIndex, emitNamedTypes, emitErrors, emitShapes, emitSecurity, emitInterceptors, emitWebhookEvents];
  return [
    ...forApi.flatMap((emit) => emit(api, options)),
    ...api.services.flatMap((service) =>
      serviceFiles(service, "shared", options, () =>
        [emitService, emitMethods].flatMap((emit) => emit(api, service, options)),
      ),
    ),
  ];
}

/** The server, and all that the client and the CLI share with it. */
export function emitCore(api: Api, options: EmitOptions): GeneratedFile[] {
  return [
    ...[emitShared, emitServerTypes, emitValidators, emitEncoders, emitConversions, emitServer].flatMap((emit) =>
      emit(api, options),
    ),
    ...api.services.flatMap((service) =>
      serviceFiles(service, "server", options, () => emitServedService(api, service, options)),
    ),
  ];
}
