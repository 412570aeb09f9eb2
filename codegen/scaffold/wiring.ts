import type { CallExpression, Node } from "ts-morph";
import type { Body } from "./follow.js";
import { borrowedNames, ownMembers } from "./members.js";
import type { Part } from "./part.js";
import type { UserCode } from "./user-code.js";

/** What one call of `createServer` or `runCli` passes for an option. */
export type Wiring =
  | { readonly kind: "given"; readonly value: Node }
  /** It could go into `body`. */
  | { readonly kind: "missing"; readonly body: Body }
  /** There is no object for it to go into. */
  | { readonly kind: "no-place"; readonly at: Node }
  /** It may come from code that cannot be read. */
  | { readonly kind: "unknown" };

function descend(code: UserCode, value: Node, [name, ...rest]: readonly string[]): Wiring[] {
  if (name === undefined) return [{ kind: "given", value }];
  const bodies = code.bodies([value]);
  if (bodies.length === 0) return [{ kind: "unknown" }];
  return bodies.flatMap((body): Wiring[] => {
    const member = ownMembers(body).get(name);
    if (member) return descend(code, member, rest);
    if (borrowedNames(body)?.has(name) ?? true) return [{ kind: "unknown" }];
    return [rest.length === 0 ? { kind: "missing", body } : { kind: "no-place", at: body }];
  });
}

export function wirings(code: UserCode, { consumer, option }: Pick<Part, "consumer" | "option">): Wiring[] {
  return code.calls(consumer).flatMap((call: CallExpression): Wiring[] => {
    const options = call.getArguments()[consumer === "runCli" ? 1 : 0];
    return options ? descend(code, options, option) : [{ kind: "no-place", at: call }];
  });
}

export function givenValues(found: readonly Wiring[]): Node[] {
  return found.flatMap((wiring) => (wiring.kind === "given" ? [wiring.value] : []));
}
