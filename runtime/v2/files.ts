import { files as feature } from "../node/files/files.js";
import type { Feature } from "./shared.js";

export const files: (source: string) => Feature = feature;
