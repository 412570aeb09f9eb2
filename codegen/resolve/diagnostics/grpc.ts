import { lockName } from "../../model/protobuf.js";
import type { Wording } from "./wording.js";

const unpublished = (message: string): string =>
  `If nobody calls with these protos yet, delete "${message}" from ${lockName}.`;
const pin = (options: string): string => `.meta({ proto: { ${options} } })`;

/** Problems of protobuf's types and numbers. */
export const grpcProblems = {
  "invalid-lock": (p: { problem: string; remedy: string }): Wording => [`${lockName} ${p.problem}.`, p.remedy],
  "proto-type-changed": (p: {
    message: string;
    /** None for a wrapper's one field, which no pin can move. */
    field: string | undefined;
    from: string;
    to: string;
    keep: string | undefined;
    next: number;
  }): Wording => [
    `The protobuf type of ${p.field === undefined ? "the value" : `"${p.field}"`} in ${p.message} would change from ${p.from} to ${p.to}, which existing gRPC callers would misread.`,
    `${p.keep ? `Keep the type with ${pin(`type: "${p.keep}"`)}, or add` : "Add"} a new field ${p.field === undefined ? "or method beside the old one" : `beside the old one. To drop what old callers send, move it: ${pin(`field: ${p.next}`)}`}. ${unpublished(p.message)}`,
  ],
  "proto-message-changed": (p: { message: string; from: string; to: string }): Wording => [
    `${p.message} would change from ${p.from} to ${p.to}, which existing gRPC callers would misread.`,
    `Add a new method beside the old one, or give this one a new name on the wire: grpc: { name: "…" }. ${unpublished(p.message)}`,
  ],
  "proto-number-clash": (p: { message: string; number: number; field: string; other: string }): Wording => [
    `In ${p.message}, "${p.field}" is pinned to ${p.number}, which is the number of "${p.other}".`,
    `Pin another number, or for a rename remove "${p.other}". ${unpublished(p.message)}`,
  ],
  "proto-numberings-meet": (p: { type: string; first: string; second: string; next: number }): Wording => [
    `${p.type} now stands where ${p.first} and ${p.second} did, and the two have different field numbers.`,
    `Keep a type for each. To drop what old callers send here, move the field: ${pin(`field: ${p.next}`)}. ${unpublished(p.second)}`,
  ],
  "proto-message-split": (p: { message: string; other: string; name: string }): Wording => [
    `This was the protobuf type ${p.message}, which ${p.other} still is. It needs a name of its own, and that changes the code that callers generate.`,
    `Give it one with ${pin(`name: "${p.name}"`)}. Its numbers stay as they are.`,
  ],
};
