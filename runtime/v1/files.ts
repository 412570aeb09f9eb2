export { files } from "../node/files/files.js";
