export { binary } from "../v2/binary-server.js";
