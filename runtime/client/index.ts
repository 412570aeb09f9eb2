export { callInfo, type CallInfo } from "../call-info.js";
export {
  clientCredentials,
  refreshToken,
  type ClientCredentialsOptions,
  type RefreshTokenOptions,
  type Tokens,
} from "../fetch/oauth2.js";
export { attempt, withResponse, type Outcome, type WithResponse } from "./attempt.js";
export type { BasicCredential, Credential, CredentialRequest, CredentialSource } from "./credentials.js";
export { ClientError, type ClientErrorKind } from "./errors.js";
export type { CallPromise } from "./method.js";
export type { CallOptions, ClientOptions } from "./options.js";
