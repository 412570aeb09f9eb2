export { callInfo, type CallInfo } from "../call-info.js";
export { attempt, withResponse, type Outcome, type WithResponse } from "./attempt.js";
export { ClientError, type ClientErrorKind } from "./client-error.js";
export type { BasicCredential, Credential, CredentialRequest, CredentialSource } from "./auth/credentials.js";
export type { CallPromise } from "./method.js";
export {
  clientCredentials,
  refreshToken,
  type ClientCredentialsOptions,
  type RefreshTokenOptions,
} from "./auth/oauth2.js";
export type { CallOptions, ClientOptions } from "./options.js";
export type { Tokens } from "./auth/token-request.js";
