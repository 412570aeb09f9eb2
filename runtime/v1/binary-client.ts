export { binaryBodies as binary } from "../http/client/binary.js";
