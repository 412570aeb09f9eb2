import { idempotency as feature } from "../endpoint/idempotency/keyed.js";
import type { Feature } from "./shared.js";

export const idempotency: Feature = feature;
