export { binary } from "../client/bodies/binary.js";
