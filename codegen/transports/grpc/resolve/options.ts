import { either, flag, integer, matching, oneOf, options, when, type Read } from "../../../resolve/options/rules.js";
import { scalarTypes } from "../../../model/protobuf.js";

const name = matching(
  /^[A-Z][A-Za-z\d]*$/,
  'a name in ASCII letters and digits that starts with a capital, such as "Bottles"',
);
const identifier = matching(/^[A-Za-z]\w*$/, 'a name in ASCII letters, digits and _, such as "Bottles"');
const packageName = matching(/^[A-Za-z]\w*(\.[A-Za-z]\w*)*$/, 'a protobuf package, such as "acme.cellar.v1"');
const setting = matching(/^[ -~]*$/, "a string in printable ASCII");

const fileOptions = options({
  csharp_namespace: setting,
  go_package: setting,
  java_multiple_files: flag,
  java_package: setting,
  objc_class_prefix: setting,
  php_class_prefix: setting,
  php_metadata_namespace: setting,
  php_namespace: setting,
  ruby_package: setting,
  swift_prefix: setting,
});

const codes =
  `CANCELLED UNKNOWN INVALID_ARGUMENT DEADLINE_EXCEEDED NOT_FOUND ALREADY_EXISTS PERMISSION_DENIED RESOURCE_EXHAUSTED
  FAILED_PRECONDITION ABORTED OUT_OF_RANGE UNIMPLEMENTED INTERNAL UNAVAILABLE DATA_LOSS UNAUTHENTICATED`.split(/\s+/);

/** The option `grpc`, at each place that has it. */
export const grpcRules = {
  api: options({ package: packageName, options: fileOptions }),
  service: either(flag, options({ package: packageName, name: identifier, style: oneOf("goa"), options: fileOptions })),
  method: either(flag, options({ name: identifier })),
  error: oneOf(...codes),
};

const largestNumber = 2 ** 29 - 1;

/** Protobuf keeps 19000 to 19999 for itself. */
export function isFieldNumber(value: unknown): value is number {
  return integer(1, largestNumber, "").fits(value) && Math.floor((value as number) / 1000) !== 19;
}

/** A schema's `.meta({ proto })`. */
export const pinRule = options({
  field: when<number>(`a field number from 1 to ${largestNumber}, but not from 19000 to 19999`, isFieldNumber),
  type: oneOf(...scalarTypes),
  name,
});

export type Pin = Read<typeof pinRule>;
