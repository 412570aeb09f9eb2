export { form } from "../v2/form.js";
