export { redirect } from "../http/redirect.js";
