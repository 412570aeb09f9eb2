export { text } from "../v2/text.js";
