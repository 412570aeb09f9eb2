import { sse as feature } from "../http/client/sse.js";
import type { Feature } from "./shared.js";

export const sse: Feature = feature;
