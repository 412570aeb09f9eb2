// What `goats diff` needs to know of gRPC: how it carries a method, and whether a field's number still means the same.
import { codeNameOf } from "../../../runtime/grpc/codes.js";
import type { Both, Change } from "../../diff/change.js";
import type { Call } from "../../emit/json-schema/calls.js";
import { hasGrpc, grpcPath, type Api, type GrpcMapping, type Method } from "../../model/api.js";
import { lockName, typeText, type ProtoDefinition, type ProtoField, type ProtoPackage } from "../../model/protobuf.js";

const serviceOf = (grpc: GrpcMapping): string => `${grpc.package}.${grpc.service}`;

export function grpcCall({ grpc, streamingPayload, streamingResult }: Method): Call | undefined {
  if (!grpc) return undefined;
  const layout = (isStream: boolean): string =>
    `${isStream ? "a stream" : "one message"}${grpc.style ? " in Goa's style" : ""}`;
  return {
    transport: "gRPC",
    path: serviceOf(grpc),
    name: grpc.name,
    layout: layout(streamingPayload !== undefined),
    resultLayout: layout(streamingResult !== undefined),
    codeOf: codeNameOf,
  };
}

/** A field or an enum's value, by its name in the design. */
interface Entry {
  readonly key: string;
  readonly number: number;
  readonly field?: ProtoField;
}

function entriesOf(definition: ProtoDefinition): Entry[] {
  if (definition.kind === "enum")
    return definition.values.map(({ value, number }) => ({ key: JSON.stringify(value), number }));
  return definition.fields.map((field) => ({ key: field.source, number: field.number, field }));
}

type Report = (code: string, subject: string, message: string, names: Both<string>) => void;

/** Walks two messages side by side, and the pairs inside them. */
function compareMessages(packages: Both<ProtoPackage>, roots: Both<string>, root: string, report: Report): void {
  const pairs = new Map([[`${roots.old} ${roots.new}`, { names: roots, path: root }]]);
  // A map's iterator also visits what is added meanwhile.
  for (const { names, path } of pairs.values()) {
    const [before, after] = [packages.old.definitions.get(names.old), packages.new.definitions.get(names.new)];
    if (!before || !after) continue;
    const [olds, news] = [entriesOf(before), entriesOf(after)];
    const formOf = (definition: ProtoDefinition): string => (definition.kind === "enum" ? "enum" : definition.form);
    if (formOf(before) !== formOf(after) && olds.length > 0 && news.length > 0) {
      report("proto-type-changed", path, `protobuf form changed from ${formOf(before)} to ${formOf(after)}`, names);
      continue;
    }
    for (const old of olds) {
      const subject = old.field?.role.kind === "whole" ? path : `${path}.${old.key}`;
      const say = (code: string, message: string): void => report(code, subject, message, names);
      const [namesake, heir] = [
        news.find(({ key }) => key === old.key),
        news.find(({ number }) => number === old.number),
      ];
      if (namesake && namesake !== heir)
        say("proto-number-moved", `protobuf number moved from ${old.number} to ${namesake.number}`);
      else if (!heir) {
        const isReserved = after.reserved.some(({ number }) => number === old.number);
        if (!isReserved)
          say("proto-number-lost", `protobuf number ${old.number} is lost: it is neither used nor reserved`);
      } else if (!namesake && olds.some(({ key }) => key === heir.key)) {
        say("proto-number-lost", `protobuf number ${old.number} now belongs to ${heir.key}`);
      } else if (old.field && heir.field) {
        const [from, to] = [old.field, heir.field].map((field) =>
          typeText(
            field,
            field.type.kind === "message" || field.type.kind === "enum" ? field.type.kind : field.type.name,
          ),
        );
        const inner = { old: old.field.type.name, new: heir.field.type.name };
        const key = `${inner.old} ${inner.new}`;
        if (from !== to) say("proto-type-changed", `protobuf type changed from ${from ?? ""} to ${to ?? ""}`);
        else if (!pairs.has(key)) pairs.set(key, { names: inner, path: subject });
      }
    }
  }
}

/** The breaking changes to the protobuf of the methods that both designs have. Each side is numbered by its own lock. */
export function diffProtobuf(apis: Both<Api>): Change[] {
  const changes: Change[] = [];
  for (const { grpc } of apis.old.services.flatMap(({ methods }) => methods.filter(hasGrpc))) {
    const [old, now] = [apis.old, apis.new].map((api) =>
      api.protobuf?.packages.find(({ name }) => name === grpc.package),
    );
    const [before, after] = [old, now].map((pack) => pack?.rpcs.get(grpcPath(grpc)));
    if (!old || !now || !before || !after) continue;
    const report: Report = (code, subject, message, names) => {
      const place = (name: string): string => `${lockName}#/packages/${grpc.package}/${name}`;
      const operation = `gRPC ${serviceOf(grpc)} ${grpc.name}`;
      changes.push({
        level: "breaking",
        code,
        operation,
        subject,
        message,
        oldPlace: place(names.old),
        newPlace: place(names.new),
      });
    };
    const compare = (names: Both<string>, root: string): void =>
      compareMessages({ old, new: now }, names, root, report);
    compare({ old: before.request, new: after.request }, "request");
    compare({ old: before.response, new: after.response }, "response");
    for (const [error, name] of before.details) {
      const names = { old: name, new: after.details.get(error) ?? "" };
      if (!names.new) continue;
      // A detail is sent under its message's name.
      if (names.new !== name)
        report("proto-type-changed", `error ${error}`, `detail changed from ${name} to ${names.new}`, names);
      compare(names, `error ${error}`);
    }
  }
  return changes;
}
