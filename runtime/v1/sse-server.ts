export { sse } from "../v2/sse-server.js";
