export { files } from "../v2/files.js";
