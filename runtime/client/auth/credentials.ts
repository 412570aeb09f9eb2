import type { MaybePromise } from "../../maybe-promise.js";

export interface BasicCredential {
  readonly username: string;
  readonly password: string;
}

/** What a credential is wanted for. */
export interface CredentialRequest {
  /** The scopes that the method needs. */
  readonly scopes: readonly string[];
  readonly signal: AbortSignal;
}

/** Gives a credential for each request, or undefined where there is none. */
export interface CredentialSource<Value = string> {
  (request: CredentialRequest): MaybePromise<Value | null | undefined>;
  /** Hears of a credential that met a 401. With true, the call asks for another and is repeated, once. */
  refused?(credential: Value): boolean;
}

export type Credential<Value = string> = Value | CredentialSource<Value> | undefined;
