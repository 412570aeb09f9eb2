// The credentials of a run: the right ones, the wrong ones, and what stands for them in a report.
import { camelCase } from "../../codegen/import/names.js";
import type { Api, Requirement, Scheme } from "../../codegen/model/api.js";
import type { SchemeCredential } from "../../runtime/client/call.js";
import { basicToken, type BasicCredential } from "../../runtime/client/credentials.js";
import { hideFields, noteCredential, noteFields } from "../../runtime/command/http/secrets.js";
import type { StandIns } from "../../runtime/command/http/stand-ins.js";
import { maskOf, type Mask } from "../../runtime/log/secrets.js";
import { credentialFlags, suggestion, variableName } from "../../runtime/spelling.js";
import type { ContractOptions } from "../../runtime/testing/contract.js";
import { CliError } from "../cli-error.js";
import { wrongCredential } from "../mock/server.js";
import type { Operation } from "./operations.js";

/** The generated CLI's environment variable for each scheme, by the scheme's name. */
export function credentialVariables(api: Api): Map<string, string> {
  const used = api.services.flatMap(({ methods }) => methods.flatMap(({ security }) => security.flat()));
  return new Map(
    credentialFlags(used.map(({ scheme }) => scheme)).map(([{ name }, flag]) => [name, variableName(api, flag)]),
  );
}

const wrongLogin = { username: "goats-wrong-user", password: wrongCredential };

function wrong(scheme: Scheme): SchemeCredential {
  return { scheme, value: scheme.kind === "basic" ? wrongLogin : wrongCredential };
}

function credentialOf({ name, kind }: Scheme, given: string | BasicCredential): string | BasicCredential {
  if (kind !== "basic") {
    if (typeof given === "string" && !/\p{Cc}/u.test(given)) return given;
    throw new CliError(`The credential ${name} must be one line of text.`, 2);
  }
  if (typeof given !== "string") return given;
  const [username = "", password] = given.split(/:(.*)/s);
  if (password === undefined) throw new CliError(`The credential ${name} must be user:password.`, 2);
  return { username, password };
}

/**
 * What `maskOf` does not know: a header's value is trimmed, split after `Bearer` and read as Latin-1, a media type or a
 * host is put in lower case, and a shell quotes.
 */
function spellings(secret: string): string[] {
  const bare = secret.trim().replace(/^(bearer|token|basic) +/i, "");
  return [secret, bare, bare.toLowerCase(), Buffer.from(bare).toString("latin1"), secret.replaceAll("'", "'\\''")];
}

/** Some APIs take a key as the user's name, with no password or a dummy one. */
const isKey = ({ username, password }: BasicCredential): boolean => password === "" || /^[\w-]{16,}$/.test(username);

export class Credentials {
  readonly variables: ReadonlyMap<string, string>;
  readonly hide: Mask;
  readonly #given = new Map<string, string | BasicCredential>();

  constructor(api: Api, { credentials = {}, params }: ContractOptions) {
    this.variables = credentialVariables(api);
    const secrets = new Set<string>();
    const named = (name: string): Scheme | undefined => api.schemes.find((each) => each.name === name);
    for (const [name, given] of Object.entries(credentials)) {
      // An import renames a document's `api_key` to `apiKey`.
      const scheme = named(name) ?? named(camelCase(name, "scheme"));
      const names = api.schemes.map((each) => each.name);
      // The name is not repeated, since it may be the start of a credential that was given without one.
      if (!scheme)
        throw new CliError(
          `A credential names no scheme of the contract${suggestion(name, names)}. It has: ${names.join(", ") || "none"}.`,
          2,
        );
      if (!given) continue;
      const value = credentialOf(scheme, given);
      this.#given.set(scheme.name, value);
      noteCredential(value, secrets);
      if (typeof value !== "string") secrets.add(basicToken(value)).add(isKey(value) ? value.username : "");
    }
    noteFields(params, secrets);
    this.hide = maskOf([...secrets].flatMap(spellings));
  }

  #requirement({ method }: Operation): Requirement | undefined {
    const met = method.security.filter((each) => each.every(({ scheme }) => this.#given.has(scheme.name)));
    return method.security.length === 0 ? [] : (met.find((each) => each.length > 0) ?? met[0]);
  }

  /** Undefined where the operation needs one that was not given. */
  right(operation: Operation): SchemeCredential[] | undefined {
    return this.#requirement(operation)?.map(({ scheme }) => ({ scheme, value: this.#given.get(scheme.name) }));
  }

  /** The flags or variables that would let a run call the operation. */
  needed({ method }: Operation): string {
    const [requirement = []] = method.security;
    return requirement
      .map(({ scheme }) => `--credential ${scheme.name}=… or ${this.variables.get(scheme.name) ?? ""}`)
      .join(", and ");
  }

  /** What a secured operation must refuse: none, and each scheme's credential missing or wrong beside the others. */
  refusable(operation: Operation): { readonly fault: "missing" | "wrong"; readonly credentials: SchemeCredential[] }[] {
    const { security } = operation.method;
    const isMet = (held: readonly SchemeCredential[]): boolean =>
      security.some((each) => each.every(({ scheme }) => held.some((one) => one.scheme.name === scheme.name)));
    if (security.length === 0 || isMet([])) return [];
    const probes = security.flatMap((requirement) =>
      requirement.flatMap(({ scheme }) => {
        const others = requirement
          .map((each) => ({ scheme: each.scheme, value: this.#given.get(each.scheme.name) }))
          .filter((each) => each.scheme.name !== scheme.name && each.value !== undefined);
        if (isMet(others)) return [];
        const missing = others.length > 0 ? [{ fault: "missing" as const, credentials: others }] : [];
        return [...missing, { fault: "wrong" as const, credentials: [...others, wrong(scheme)] }];
      }),
    );
    return [{ fault: "missing", credentials: [] }, ...probes];
  }

  /** The same credentials, with a shell variable in place of each real one. */
  shown(credentials: readonly SchemeCredential[], standIns: StandIns): SchemeCredential[] {
    return credentials.map(({ scheme, value }) => {
      if (value !== this.#given.get(scheme.name)) return { scheme, value };
      const variable = this.variables.get(scheme.name) ?? "";
      return { scheme, value: scheme.kind === "basic" ? standIns.basic(variable) : standIns.token(variable) };
    });
  }

  /** The start of a body, without the run's secrets or those that the server hands out. */
  excerpt(body: string): string {
    const text = hideFields(this.hide(body).slice(0, 2000)).replace(/\s+/g, " ").trim();
    return text.length > 300 ? `${text.slice(0, 300)}…` : text;
  }
}
