export { sse } from "../http/streams/sse.js";
