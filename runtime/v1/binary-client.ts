export { binary } from "../client/binary.js";
