export { xml } from "../codecs/xml.js";
