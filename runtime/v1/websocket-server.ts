export { websocket } from "../v2/websocket-server.js";
