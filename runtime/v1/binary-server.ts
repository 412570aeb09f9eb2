export { binary } from "../http/binary/binary.js";
