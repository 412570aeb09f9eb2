export { websocket } from "../client/streams/websocket.js";
