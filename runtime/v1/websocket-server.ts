export { websocket } from "../http/streams/websocket.js";
