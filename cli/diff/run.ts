import { canonical, levels, mapBoth, type Both, type Change, type Level } from "../../codegen/diff/change.js";
import { diffDocuments } from "../../codegen/diff/diff.js";
import { formats } from "../../codegen/diff/format.js";
import { DocumentError } from "../../codegen/document/errors.js";
import { openDocument, type OpenApiDocument } from "../../codegen/document/document.js";
import { child } from "../../codegen/document/node.js";
import { callsDocument } from "../../codegen/emit/json-schema/calls.js";
import type { Api } from "../../codegen/model/api.js";
import { forAudiences, publicAudience, withNothingHidden } from "../../codegen/model/audiences.js";
import { diffProtobuf, grpcCall } from "../../codegen/transports/grpc/diff.js";
import { documentOf } from "../../codegen/transports/http/openapi/document.js";
import { jsonRpcCall } from "../../codegen/transports/jsonrpc/openrpc.js";
import { mcpCall } from "../../codegen/transports/mcp/tools.js";
import { CliError, systemCode } from "../cli-error.js";
import { paint, printable } from "../terminal.js";
import type { SdkReport } from "./sdks.js";
import { readOld, readSide, type DesignSide, type Side } from "./sides.js";

export interface DiffCommandOptions {
  readonly format: keyof typeof formats;
  readonly failOn: Level;
  readonly sdk?: boolean | undefined;
}

/** Prints the report, and gives the exit code. */
export async function runDiff(before: string, after: string | undefined, options: DiffCommandOptions): Promise<number> {
  try {
    const now = await readSide(after);
    const was = await readOld(before, after, now);
    for (const side of [was, now]) if (side.kind === "document") warnOfBrokenReferences(side.document);
    const sdks = options.sdk ? await diffSdkSides(was, now) : undefined;
    const changes = [...diffSides(was, now), ...(sdks ?? []).flatMap((sdk) => sdk.changes)];
    console.log(
      formats[options.format](
        changes,
        sdks?.map(({ bump }) => bump),
      ),
    );
    return changes.some(({ level }) => levels.indexOf(level) <= levels.indexOf(options.failOn)) ? 1 : 0;
  } catch (error) {
    // Use another exit code, so that a script can tell a failed run from a breaking change.
    const isExpected = error instanceof CliError || error instanceof DocumentError || systemCode(error) !== undefined;
    throw isExpected ? new CliError(printable((error as Error).message), 2) : error;
  }
}

function open(document: object, { name }: DesignSide): OpenApiDocument {
  return openDocument(JSON.stringify(document), name);
}

/** Every audience and every transport, and hidden methods too. */
function diffDesigns(sides: Both<DesignSide>): Change[] {
  const diff = (make: (api: Api) => object): Change[] => {
    const documents = mapBoth(sides, (side) => open(make(withNothingHidden(side.api)), side));
    return diffDocuments(documents.old, documents.new);
  };
  const changes = diff(documentOf);
  // Both documents have the schemes, so both may report a change to one.
  const isKnown = (change: Change): boolean =>
    change.operation === null && changes.some((each) => canonical(each) === canonical(change));
  return [
    ...changes,
    ...diff((api) => callsDocument(api, [jsonRpcCall, grpcCall, mcpCall])).filter((change) => !isKnown(change)),
    ...diffProtobuf(mapBoth(sides, ({ api }) => api)),
  ];
}

/** A design is compared with a document by the audiences that the document is for. */
function documentBeside(side: Side, other: Side): OpenApiDocument {
  if (side.kind === "document") return side.document;
  const named = other.kind === "document" && child(child(other.document.root, "x-goats-api"), "audiences").value;
  return open(documentOf(forAudiences(side.api, Array.isArray(named) ? named.map(String) : [publicAudience])), side);
}

function diffSides(was: Side, now: Side): Change[] {
  if (was.kind === "design" && now.kind === "design") return diffDesigns({ old: was, new: now });
  return diffDocuments(documentBeside(was, now), documentBeside(now, was));
}

async function diffSdkSides(was: Side, now: Side): Promise<SdkReport[]> {
  if (was.kind === "design" && now.kind === "design")
    return (await import("./sdks.js")).compareSdks({ old: was, new: now });
  throw new CliError(
    "--sdk compares two designs, and a document does not have an SDK's names. Give a design or a git ref.",
  );
}

function warnOfBrokenReferences({ name, brokenReferences }: OpenApiDocument): void {
  for (const { place, message } of brokenReferences) {
    console.error(
      `${paint("yellow", "warning")}: ${printable(`${name}, at ${place}: ${message} What it names is not compared.`)}`,
    );
  }
}
