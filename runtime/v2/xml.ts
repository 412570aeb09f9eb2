import { xml as feature } from "../codecs/xml.js";
import type { Feature } from "./shared.js";

export const xml: Feature = feature;
