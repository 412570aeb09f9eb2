// What an SDK adds to its client's options outside a browser.
import type { ClientOptions } from "./options.js";

export interface SdkDefaults {
  readonly userAgent: string;
  /** The names of environment variables. */
  readonly url: string;
  readonly credentials: readonly { readonly scheme: string; readonly variable: string; readonly isBasic?: boolean }[];
  /** In lower case, the headers in which a caller could put a credential by hand. */
  readonly credentialHeaders: readonly string[];
}

interface Host {
  readonly process?: { readonly env: Readonly<Record<string, string | undefined>>; readonly versions?: object };
  readonly document?: unknown;
}

function readVariable(name: string): string | undefined {
  try {
    // A secret that was read from a file often ends in a line break.
    const text = (globalThis as Host).process?.env[name]?.replace(/[\r\n]+$/, "");
    return text === "" ? undefined : text;
  } catch {
    // Deno throws without `--allow-env`.
    return undefined;
  }
}

function readCredential({ variable, isBasic }: SdkDefaults["credentials"][number]): unknown {
  const text = readVariable(variable);
  if (text === undefined || !isBasic) return text;
  const colon = text.indexOf(":");
  if (colon < 0) throw new TypeError(`The environment variable ${variable} must be user:password.`);
  return { username: text.slice(0, colon), password: text.slice(colon + 1) };
}

/**
 * Adds the `User-Agent`. A caller who gives no credential gets the environment's, and its URL. One who gives any gets
 * neither, so that no variable can send that credential elsewhere, or stand in for a user who has none.
 */
export function addSdkDefaults<Options extends ClientOptions>(options: Options, defaults: SdkDefaults): Options {
  const { process, document } = globalThis as Host;
  if (document || !(process?.versions && "node" in process.versions)) return options;
  const named = { ...options, headers: { "user-agent": defaults.userAgent, ...options.headers } };
  const { credentials, variables } = options as { credentials?: unknown; variables?: unknown };
  const hasHeader = Object.keys(named.headers).some((name) => defaults.credentialHeaders.includes(name.toLowerCase()));
  if (credentials !== undefined || hasHeader) return named;
  return {
    ...named,
    url: options.url ?? (variables ? undefined : readVariable(defaults.url)),
    credentials: Object.fromEntries(defaults.credentials.map((each) => [each.scheme, readCredential(each)])),
  };
}
