export { websocket } from "../v2/websocket-client.js";
