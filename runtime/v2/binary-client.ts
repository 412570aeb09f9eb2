import { binary as feature } from "../client/bodies/binary.js";
import type { Feature } from "./shared.js";

export const binary: Feature = feature;
