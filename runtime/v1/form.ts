export { form } from "../codecs/form.js";
