import { form as feature } from "../codecs/form.js";
import type { Feature } from "./shared.js";

export const form: Feature = feature;
