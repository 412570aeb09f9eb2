import type { CredentialSlot } from "./credentials.js";
import type { MethodCommand } from "./description.js";
import type { Flag } from "./flags.js";
import type { Host } from "./host.js";
import type { GivenGlobals } from "./settings.js";

/** A command line, taken apart. */
export interface Invocation {
  readonly method: MethodCommand;
  readonly flags: readonly Flag[];
  readonly given: ReadonlyMap<Flag, readonly string[]>;
  readonly globals: GivenGlobals;
  /** Of the schemes that the method takes. */
  readonly slots: readonly CredentialSlot[];
}

/** The fields that the program's client interceptors write, and that the user therefore need not give. */
export function suppliedFields(
  { writes = {} }: MethodCommand,
  slot: "payload" | "streamingPayload",
  { client }: Host,
): string[] {
  return Object.entries(writes).flatMap(([name, written]) =>
    client.interceptors?.[name] ? (written[slot] ?? []) : [],
  );
}
