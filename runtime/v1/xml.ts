export { xml } from "../v2/xml.js";
