export { sse } from "../http/client/sse.js";
