export { msgpack } from "../codecs/msgpack.js";
