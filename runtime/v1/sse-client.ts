export { sse } from "../client/streams/sse.js";
