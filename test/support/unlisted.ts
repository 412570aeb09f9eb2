import type { Change } from "../../codegen/openapi/diff/change.js";
import { isWithin } from "../../codegen/openapi/document/node.js";
import type { Imported } from "../../codegen/openapi/import/import.js";

/**
 * The differences between a document and that of its imported design which the import did not list. A difference is
 * listed if a note on the contract of its operation is at its place, or directly around or inside it.
 */
export function unlisted(changes: readonly Change[], imported: Imported): Change[] {
  const notes = new Map(imported.operations.map(({ name, notes }) => [name, notes]));
  return changes.filter(
    ({ operation, oldPlace }) =>
      !(notes.get(operation ?? "") ?? imported.notes).some(
        ({ kind, place }) => kind === "contract" && (isWithin(oldPlace, place) || isWithin(place, oldPlace)),
      ),
  );
}
