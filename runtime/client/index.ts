export { attempt, withResponse, type Outcome, type WithResponse } from "./attempt.js";
export { ClientError, type ClientErrorKind } from "./client-error.js";
export type { BasicCredential, Credential, CredentialRequest, CredentialSource } from "./credentials.js";
export type { CallPromise } from "./method.js";
export { clientCredentials, refreshToken, type ClientCredentialsOptions, type RefreshTokenOptions } from "./oauth2.js";
export type { CallOptions, ClientOptions } from "./options.js";
export { callInfo, type CallInfo } from "./send.js";
export type { Tokens } from "./token-request.js";
