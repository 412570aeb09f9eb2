export { sse } from "../v2/sse-client.js";
