import { text as feature } from "../codecs/text.js";
import type { Feature } from "./shared.js";

export const text: Feature = feature;
