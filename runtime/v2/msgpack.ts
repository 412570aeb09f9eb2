import { msgpack as feature } from "../codecs/msgpack.js";
import type { Feature } from "./shared.js";

export const msgpack: Feature = feature;
