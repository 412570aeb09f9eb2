import { designProblems, designWarnings } from "./design.js";
import { grpcProblems } from "./grpc.js";
import { httpProblems, httpWarnings } from "./http.js";
import { typeProblems, typeWarnings } from "./types.js";

export const warnings = { ...designWarnings, ...typeWarnings, ...httpWarnings };

/** Every diagnostic, by its code. Codes are stable. */
export const catalogue = { ...designProblems, ...typeProblems, ...httpProblems, ...grpcProblems, ...warnings };

export type Code = keyof typeof catalogue;
