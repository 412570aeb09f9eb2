import type { BasicCredential } from "../client/credentials.js";
import type { Binding, SchemeBinding } from "../wire/binding.js";
import { own } from "../wire/values.js";
import type { ApiCommand } from "./description.js";
import type { Host } from "./host.js";
import { noteCredential } from "./http/secrets.js";
import { credentialFlags, variableName } from "../spelling.js";
import type { GivenGlobals, GlobalFlag } from "./settings.js";
import { UsageError } from "./usage-error.js";

/** Where the user gives a scheme's credential. */
export interface CredentialSlot {
  readonly scheme: SchemeBinding;
  readonly flag: string;
  readonly variable: string;
}

/** One for each scheme that a method or a tool uses. */
export function credentialSlots(api: ApiCommand): CredentialSlot[] {
  const used = api.services.flatMap(({ methods }) => methods.flatMap(({ http }) => http.security?.flat() ?? []));
  const flags = credentialFlags([...used.map(({ scheme }) => scheme), ...(api.mcp?.schemes ?? [])]);
  return flags.map(([scheme, flag]) => ({ scheme, flag, variable: variableName(api, flag) }));
}

export function slotsOf({ security = [] }: Binding, slots: readonly CredentialSlot[]): CredentialSlot[] {
  return slots.filter((slot) => security.flat().some(({ scheme }) => scheme.name === slot.scheme.name));
}

const kinds = {
  basic: ["user:password", "User name and password"],
  apiKey: ["key", "API key"],
  bearer: ["token", "Bearer token"],
  oauth2: ["token", "OAuth 2 access token"],
} as const;

export function credentialFlag({ scheme, flag, variable }: CredentialSlot): GlobalFlag {
  const [value, meaning] = kinds[scheme.kind];
  return {
    name: flag,
    term: `--${flag} <${value}>`,
    description: `${meaning} (env: ${variable})`,
    group: "Credentials:",
  };
}

/** `--jwt (scopes: read), or --key and --login` */
export function requirementsText({ security = [] }: Binding, slots: readonly CredentialSlot[]): string {
  const alternatives = security.map((requirement) =>
    requirement.map(({ scheme, scopes = [] }) => {
      const slot = slots.find((other) => other.scheme.name === scheme.name);
      const needs = scopes.length > 0 ? `; scopes: ${scopes.join(", ")}` : "";
      return `--${slot?.flag ?? ""} (env: ${slot?.variable ?? ""}${needs})`;
    }),
  );
  return alternatives.map((parts) => parts.join(" and ") || "no credential").join(", or ");
}

function toBasic(text: string, source: string): BasicCredential {
  const colon = text.indexOf(":");
  if (colon < 0) throw new UsageError(`${source} must be user:password`);
  return { username: text.slice(0, colon), password: text.slice(colon + 1) };
}

/** The client's `credentials`: from flags, else from the environment, else from the program. */
export function readCredentials(
  slots: readonly CredentialSlot[],
  given: GivenGlobals,
  host: Host,
): Record<string, unknown> {
  const entries = slots.map(({ scheme, flag, variable }): [string, unknown] => {
    const typed = given.get(flag)?.at(-1);
    // A secret that was read from a file often ends in a line break.
    const text = (typed ?? host.env[variable])?.replace(/[\r\n]+$/, "");
    if (!text) return [scheme.name, typed === undefined ? own(host.client.credentials ?? {}, scheme.name) : undefined];
    return [scheme.name, scheme.kind === "basic" ? toBasic(text, typed ? `--${flag}` : variable) : text];
  });
  return Object.fromEntries(entries.map(([name, credential]) => [name, noteCredential(credential, host.secrets)]));
}
