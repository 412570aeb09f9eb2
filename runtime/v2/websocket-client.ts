import { websocket as feature } from "../http/client/websocket.js";
import type { Feature } from "./shared.js";

export const websocket: Feature = feature;
