import { jsonl as feature } from "../http/streams/jsonl.js";
import type { Feature } from "./shared.js";

export const jsonl: Feature = feature;
