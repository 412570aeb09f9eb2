export type { BasicCredentials } from "../http/security/credentials.js";
export type { Authenticator } from "../http/security/secured.js";
export type { ServedService } from "../http/served.js";
export { createServer, type Server } from "../http/server.js";
export type { ServerOptions } from "../http/settings.js";
