import * as binary from "../http/client/binary.js";
import type { Feature } from "./shared.js";

export const binaryBodies = binary.binaryBodies as (encoded: Feature) => Feature;
