// Which of many methods a caller may call, for a transport that lists them.
import { isMeantForCaller } from "../../errors/fault.js";
import type { RequirementBinding } from "../descriptor.js";
import type { Procedure } from "../procedure.js";
import type { ServerContext } from "../server-context.js";
import { authenticate, type AuthResults } from "./authenticate.js";
import { securityPolicy, type SecurityPolicy } from "./credentials.js";

function keyOf({ descriptor: { security = [] } }: Procedure): string {
  return JSON.stringify(security.map((requirement) => requirement.map(({ scheme, scopes }) => [scheme.name, scopes])));
}

export class Permissions {
  /** The alternatives of all the methods together. */
  readonly security: RequirementBinding[];
  /** Whether any method can be called with no credential. */
  readonly hasOpen: boolean;
  /** Methods that ask for the same. */
  readonly #groups: { readonly policy: SecurityPolicy | undefined; readonly procedures: Procedure[] }[];

  constructor(procedures: readonly Procedure[]) {
    const groups = new Map<string, { policy: SecurityPolicy | undefined; procedures: Procedure[] }>();
    for (const procedure of procedures) {
      const key = keyOf(procedure);
      const group = groups.get(key) ?? { policy: procedure.policy, procedures: [] };
      group.procedures.push(procedure);
      groups.set(key, group);
    }
    this.#groups = [...groups.values()];
    this.security = this.#groups.flatMap(({ policy }) => policy?.alternatives ?? []);
    this.hasOpen = this.#groups.some(({ policy }) => !policy || policy.isOptional);
  }

  /**
   * The methods that would let the caller in. Each authenticator runs at most once. Throws a 401 where every credential
   * was refused, so that the caller renews it, and where none was sent and no method is open.
   */
  async permitted(ctx: ServerContext): Promise<Set<Procedure>> {
    const results: AuthResults = new Map();
    const permitted = new Set<Procedure>();
    let isKnown = false;
    for (const { policy, procedures } of this.#groups) {
      try {
        const auth = policy && (await authenticate(policy, ctx, () => ctx.auth as object, results));
        isKnown ||= Object.keys(auth ?? {}).length > 0;
        for (const procedure of procedures) permitted.add(procedure);
      } catch (error) {
        if (!isMeantForCaller(error) || (error.status !== 401 && error.status !== 403)) throw error;
        isKnown ||= error.status === 403;
      }
    }
    const any = securityPolicy(this.security);
    if (any && !isKnown && (results.size > 0 || permitted.size === 0))
      await authenticate(any, ctx, () => undefined, results);
    return permitted;
  }
}
