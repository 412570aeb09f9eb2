import { binary as feature } from "../http/binary/binary.js";
import type { Feature } from "./shared.js";

export const binary: Feature = feature;
