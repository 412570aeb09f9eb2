export { binaryBodies as binary } from "../v2/binary-client.js";
