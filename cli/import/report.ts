import type { Note } from "../../codegen/import/notes.js";

const headings: Record<Note["kind"], string> = {
  contract: "Where the design differs for callers",
  documentation: "Documentation that is left out",
  addition: "What goats adds",
};

/** How much the terminal shows of a long list. */
const shown = { notes: 40, messages: 12, places: 2 };

export function isShort(notes: readonly Note[]): boolean {
  return notes.length <= shown.notes;
}

/** Each heading with its messages, and each message with its places. */
function grouped(notes: readonly Note[]): [string, [string, string[]][]][] {
  return Object.entries(headings).flatMap(([kind, heading]): [string, [string, string[]][]][] => {
    const places = new Map<string, string[]>();
    for (const note of notes) {
      if (note.kind !== kind) continue;
      const known = places.get(note.message);
      if (known) known.push(note.place);
      else places.set(note.message, [note.place]);
    }
    return places.size === 0 ? [] : [[heading, [...places]]];
  });
}

export function shortReport(notes: readonly Note[]): string {
  const cut = <T>(all: readonly T[], most: number, show: (item: T) => string, margin: string): string[] => {
    const kept = isShort(notes) ? all : all.slice(0, most);
    return [...kept.map(show), ...(kept.length < all.length ? [`${margin}and ${all.length - kept.length} more`] : [])];
  };
  const entry = ([message, places]: [string, string[]]): string =>
    [`  ${message}`, ...cut(places, shown.places, (place) => `    ${place}`, "    ")].join("\n");
  return grouped(notes)
    .map(([heading, messages]) => `${[`${heading}:`, ...cut(messages, shown.messages, entry, "  ")].join("\n")}\n`)
    .join("\n");
}

/** Markdown, with the document's own text inside indented code, where none of it is markup. */
export function fullReport(notes: readonly Note[], documentName: string): string {
  const code = (text: string, margin: string): string => margin + text.replace(/\p{Cc}/gu, "\ufffd");
  const sections = grouped(notes).flatMap(([heading, messages]) => [
    `## ${heading}`,
    ...messages.map(([message, places]) =>
      [code(message, "    "), ...places.map((place) => code(place, "      "))].join("\n"),
    ),
  ]);
  return `${["# Notes on the import", "Each place is a JSON pointer into:", code(documentName, "    "), ...sections].join("\n\n")}\n`;
}
