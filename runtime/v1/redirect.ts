export { redirect } from "../v2/server.js";
