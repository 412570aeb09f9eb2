// The descriptors of the standard messages that the runtime sends, so that a tool can print them through reflection.

type FieldSpec = readonly [name: string, type: string, label?: "repeated"];

/** Its fields are numbered from 1. A type is a scalar's name, or a full name after `message ` or `enum `. */
function message(name: string, fields: readonly FieldSpec[], rest: object = {}): object {
  const field = fields.map(([fieldName, type, label = "optional"], index) => {
    const [kind = "", typeName] = type.split(" ");
    return {
      name: fieldName,
      number: index + 1,
      label: `LABEL_${label.toUpperCase()}`,
      type: `TYPE_${kind.toUpperCase()}`,
      ...(typeName && { typeName: `.${typeName}` }),
    };
  });
  return { name, field, ...rest };
}

const strings = (...names: string[]): FieldSpec[] => names.map((name) => [name, "string"]);

const flags = ["temporary", "timeout", "fault"].map((name): FieldSpec => [name, "bool"]);
const goa = {
  name: "goapb/error.proto",
  package: "goapb",
  messageType: [message("ErrorResponse", [...strings("name", "id", "msg"), ...flags])],
};

const metadata: FieldSpec = ["metadata", "message google.rpc.ErrorInfo.MetadataEntry", "repeated"];
const errorDetails = {
  name: "google/rpc/error_details.proto",
  package: "google.rpc",
  messageType: [
    message("ErrorInfo", [...strings("reason", "domain"), metadata], {
      nestedType: [message("MetadataEntry", strings("key", "value"), { options: { mapEntry: true } })],
    }),
    message("BadRequest", [["field_violations", "message google.rpc.BadRequest.FieldViolation", "repeated"]], {
      nestedType: [message("FieldViolation", strings("field", "description", "reason"))],
    }),
  ],
};

const servingStatuses = ["UNKNOWN", "SERVING", "NOT_SERVING", "SERVICE_UNKNOWN"];
const healthTypes = {
  inputType: ".grpc.health.v1.HealthCheckRequest",
  outputType: ".grpc.health.v1.HealthCheckResponse",
};
const health = {
  name: "grpc/health/v1/health.proto",
  package: "grpc.health.v1",
  messageType: [
    message("HealthCheckRequest", strings("service")),
    message("HealthCheckResponse", [["status", "enum grpc.health.v1.HealthCheckResponse.ServingStatus"]], {
      enumType: [{ name: "ServingStatus", value: servingStatuses.map((name, number) => ({ name, number })) }],
    }),
  ],
  service: [
    {
      name: "Health",
      method: [
        { name: "Check", ...healthTypes },
        { name: "Watch", ...healthTypes, serverStreaming: true },
      ],
    },
  ],
};

/** Each a `FileDescriptorProto` in protobuf's JSON. */
export const standardProtos: readonly object[] = [goa, errorDetails, health].map((file) => ({
  ...file,
  syntax: "proto3",
}));
