import type { DesignedError, Security, SharedParam } from "../model/api.js";
import { publicAudience } from "../model/audiences.js";
import type { GrpcScope } from "../transports/grpc/resolve/mapping.js";
import type { JsonRpcScope } from "../transports/jsonrpc/resolve.js";
import type { McpScope } from "../transports/mcp/resolve.js";
import type { Context, Resolved, ResolvedInterceptor } from "./context.js";
import type { At } from "./diagnostics/at.js";
import { addErrors } from "./errors.js";
import { addInterceptors } from "./interceptors.js";
import type { SharedOptions } from "./options/shared.js";
import { resolveSecurity } from "./security.js";

/** What the API hands down to its services, and a service to its methods. */
export interface Scope {
  readonly path: string;
  readonly jsonrpc: JsonRpcScope;
  readonly grpc: GrpcScope;
  readonly mcp: McpScope;
  readonly consumes: readonly string[];
  readonly produces: readonly string[];
  readonly params: readonly Resolved<SharedParam>[];
  readonly errors: readonly Resolved<DesignedError>[];
  readonly interceptors: readonly ResolvedInterceptor[];
  readonly clientInterceptors: readonly ResolvedInterceptor[];
  readonly security: Security;
  readonly audience: string;
  /** Whether `security` stands beside the `audience` or nearer, so that an open method is open on purpose. */
  readonly hasOwnSecurity: boolean;
  readonly documented: boolean;
  readonly tags: readonly string[] | undefined;
}

export function narrow(outer: Scope, options: SharedOptions & { audience?: string }, context: Context, at: At): Scope {
  const { openapi, security, audience = outer.audience } = options;
  context.table.mayNamePlaces = audience === publicAudience;
  return {
    ...outer,
    errors: addErrors(outer.errors, options.errors, context, at),
    interceptors: addInterceptors(outer.interceptors, options.interceptors, context, at),
    clientInterceptors: addInterceptors(outer.clientInterceptors, options.clientInterceptors, context, at),
    security: security === undefined ? outer.security : resolveSecurity(security, context, at.child("security")),
    audience,
    hasOwnSecurity: security !== undefined || (audience === outer.audience && outer.hasOwnSecurity),
    documented: outer.documented && openapi !== false,
    tags: (openapi ? openapi.tags : undefined) ?? outer.tags,
  };
}

/** Warns of what is hidden from the public and yet open to it. */
export function checkGuarded({ audience, security, hasOwnSecurity }: Scope, at: At): void {
  const isOpen = security.length === 0 || security.some((requirement) => requirement.length === 0);
  if (audience !== publicAudience && isOpen && !hasOwnSecurity) at.report("unguarded-audience", { audience });
}
