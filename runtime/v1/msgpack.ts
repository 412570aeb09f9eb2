export { msgpack } from "../v2/msgpack.js";
