/** The options of a `.proto` file, which say where other languages put its code. */
export interface ProtoFileOptions {
  readonly csharp_namespace?: string;
  readonly go_package?: string;
  readonly java_multiple_files?: boolean;
  readonly java_package?: string;
  readonly objc_class_prefix?: string;
  readonly php_class_prefix?: string;
  readonly php_metadata_namespace?: string;
  readonly php_namespace?: string;
  readonly ruby_package?: string;
  readonly swift_prefix?: string;
}

export type GrpcCode =
  | "CANCELLED"
  | "UNKNOWN"
  | "INVALID_ARGUMENT"
  | "DEADLINE_EXCEEDED"
  | "NOT_FOUND"
  | "ALREADY_EXISTS"
  | "PERMISSION_DENIED"
  | "RESOURCE_EXHAUSTED"
  | "FAILED_PRECONDITION"
  | "ABORTED"
  | "OUT_OF_RANGE"
  | "UNIMPLEMENTED"
  | "INTERNAL"
  | "UNAVAILABLE"
  | "DATA_LOSS"
  | "UNAUTHENTICATED";
