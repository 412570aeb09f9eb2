import { describe } from "../declaration.js";
import type { Wording } from "./wording.js";

/** Problems of schemas. */
export const typeProblems = {
  "not-a-schema": (p: { value: unknown }): Wording => [
    `This is ${describe(p.value)}, where a schema must be.`,
    typeof p.value === "function"
      ? "Call it: z.string(), not z.string."
      : "Write a Zod 4 schema, such as z.string() or z.array(Item), or a plain object of schemas.",
  ],
  "unreadable-schema": (p: { cause: string }): Wording => [
    `This schema cannot be read: ${p.cause}`,
    "A getter or z.lazy() must return without throwing, and lead back to a schema that is kept in a constant.",
  ],
  "unsupported-type": (p: { what: string; instead: string }): Wording => [`goats cannot compile ${p.what}.`, p.instead],
  "unsupported-check": (p: { what: string; instead: string }): Wording => [
    `goats cannot compile ${p.what}.`,
    p.instead,
  ],
  "one-way-result": (): Wording => [
    "This result has a transform, and nothing says what it gives, so callers cannot be told its type.",
    "End it with that type, which the service then returns: .transform(…).pipe(z.number()). Or convert both ways: z.codec(wire, value, { decode, encode }).",
  ],
  "invalid-output-type": (): Wording => [
    "The type in this schema's .meta() does not name an export.",
    'Write .meta({ type: { name: "Decimal", from: "decimal.js" } }). For a global type, leave out from.',
  ],
  "misplaced-optional": (p: { modifier: string }): Wording => [
    `${p.modifier} has no meaning here: only an object's field can be absent.`,
    `Remove ${p.modifier}. For "no value", use .nullable().`,
  ],
  "misplaced-views": (): Wording => [
    "views() can only be a method's whole result or streamingResult.",
    "Put it outermost, and nest inside each view: result: views({ default: z.array(Bottle), tiny: z.array(TinyBottle) }).",
  ],
  "misplaced-binary": (): Wording => [
    "A z.file() or byteStream() cannot travel here.",
    "Make it the whole body, or for an upload a z.file() or z.array(z.file()) field of the payload. Inside JSON, use bytes().",
  ],
  "unstable-default": (): Wording => [
    "This default changes with the clock or by chance, and defaults are fixed when code is generated.",
    "Make the field .optional(), and fill it in the service.",
  ],
  "invalid-default": (): Wording => [
    "This default is not a value of the field's type, or has no form in JSON.",
    "Write a default of the field's type, or make the field .optional().",
  ],
  "invalid-example": (): Wording => [
    "The examples are not a list of values that have a form in JSON.",
    "Write .meta({ examples: [value] }).",
  ],
  "ambiguous-union": (): Wording => [
    "Members of this union look alike on the wire and decode differently, as a date and a string do.",
    'Keep one of them, or tell them apart with a tag: z.discriminatedUnion("kind", [...]).',
  ],
  "circular-type": (p: { name: string }): Wording => [
    `The type ${p.name} is one of its own alternatives, so checking it would never end.`,
    "Refer to it from inside an object or an array.",
  ],
  "invalid-intersection": (p: { problem: string }): Wording => [
    `This intersection cannot be merged into one object: ${p.problem}.`,
    "Write the object out, or use A.extend(B.shape). For a union, extend each member.",
  ],
};

export const typeWarnings = {
  "default-fails-checks": (): Wording => [
    "This default does not pass the field's own checks, so a caller could not send it.",
    "Choose a default that passes, or make the field .optional().",
  ],
  "unknown-output": (): Wording => [
    "goats cannot tell what this transform or codec gives, so the service gets it as unknown.",
    'End it with its type, as in .pipe(z.number()), or name one: .meta({ type: { name: "Decimal", from: "decimal.js" } }).',
  ],
  "ignored-extension": (p: { name: string }): Wording => [
    `${JSON.stringify(p.name)} is left out of the documents.`,
    "Give it a value that JSON can hold, and a name that does not start with x-goats-.",
  ],
  "ignored-xml": (p: { name: string; expected: string }): Wording => [
    `The XML option ${JSON.stringify(p.name)} is ignored.`,
    `Write ${p.expected}.`,
  ],
  "ignored-represents": (): Wording => [
    "`represents` is ignored here.",
    'Put it on raw bytes, with the name of the result\'s field or the error that they hold: byteStream().meta({ represents: "report" }).',
  ],
  "old-zod": (): Wording => [
    "This schema comes from a Zod Mini older than 4.1.13, whose ids and descriptions goats cannot read.",
    "Upgrade zod in the package that defines it.",
  ],
  "dynamic-message": (): Wording => [
    "This error message depends on the value, and messages are fixed when code is generated. goats uses its own.",
    'Write the message as a string: { error: "must be a name" }.',
  ],
};
