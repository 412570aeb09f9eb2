export { websocket } from "../http/client/websocket.js";
