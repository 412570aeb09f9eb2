export { text } from "../codecs/text.js";
