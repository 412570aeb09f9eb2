export { api, type Api } from "./api.js";
export { maxProperties, minProperties, uniqueItems } from "./checks.js";
export { error, type DesignedError } from "./error.js";
export { interceptor, type Interceptor } from "./interceptor.js";
export { method, type Method } from "./method.js";
export { bytes, byteStream, regexp, views, type Views } from "./schemas.js";
export { allOf, apiKey, basic, bearer, oauth2, type Requirement, type Scheme } from "./security.js";
export { service, type Service } from "./service.js";
export { webhook, type Webhook } from "./webhook.js";
