import type { Change } from "../../codegen/diff/change.js";
import type { Imported } from "../../codegen/import/import.js";

/** The challenge of goats' own 401, which the import lists once, among what every server adds. */
export function isOwnChallenge({ code, subject }: Change) {
  return code === "header-added" && subject === "response 401 header WWW-Authenticate";
}

/** Whether `place` is `outer` or lies inside it. */
function isWithin(place: string, outer: string) {
  return place === outer || place.startsWith(`${outer}/`);
}

// All of an operation's notes and differences are inside it, so there the places must be the same.
function isAt(note: string, change: string) {
  if ([note, change].some((place) => /^#\/paths\/[^/]+\/\w+$/.test(place))) return note === change;
  return isWithin(change, note) || isWithin(note, change);
}

/**
 * The differences between a document and that of its imported design which the import did not list. A difference is
 * listed if a note on the contract of its operation is at its place, around it or inside it.
 */
export function unlisted(changes: readonly Change[], imported: Imported) {
  const notes = new Map(imported.operations.map(({ name, notes }) => [name, notes]));
  // A webhook that gets an envelope differs wherever its types are written.
  const isWrapped = (operation: string | null) =>
    imported.notes.some(
      ({ kind, place }) => kind === "contract" && place === `#/webhooks/${operation?.split("webhook POST ")[1]}/post`,
    );
  const isListed = ({ operation, oldPlace, newPlace }: Change) =>
    isWrapped(operation) ||
    (notes.get(operation ?? "") ?? imported.notes).some(
      ({ kind, place }) => kind === "contract" && (isAt(place, oldPlace) || newPlace === `${place}/schema`),
    );
  return changes.filter((change) => !isOwnChallenge(change) && !isListed(change));
}
