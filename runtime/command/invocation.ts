import type { CredentialSlot } from "./credentials.js";
import type { MethodCommand } from "./description.js";
import type { Flag } from "./flags.js";
import type { Host } from "./host.js";
import { clientParams } from "./params.js";
import type { GivenGlobals } from "./settings.js";

/** A command line, taken apart. */
export interface Invocation {
  readonly method: MethodCommand;
  readonly flags: readonly Flag[];
  readonly given: ReadonlyMap<Flag, readonly string[]>;
  readonly globals: GivenGlobals;
  /** Of the schemes that the method takes. */
  readonly slots: readonly CredentialSlot[];
  readonly idempotencyKey: string | undefined;
}

/** The fields that the program's client has as params or its interceptors write, and that the user therefore need not give. */
export function suppliedFields(method: MethodCommand, slot: "payload" | "streamingPayload", host: Host): string[] {
  const written = Object.entries(method.writes ?? {}).flatMap(([name, fields]) =>
    host.client.interceptors?.[name] ? (fields[slot] ?? []) : [],
  );
  return slot === "payload" ? [...written, ...clientParams(method, host)] : written;
}
