import { ServiceError } from "../../runtime/errors/service-error.js";
import type { HttpRequest } from "../../runtime/http/types.js";

/** The request headers that choose among a method's answers. */
export const wishHeaders = { error: "goats-mock-error", view: "goats-mock-view", status: "goats-mock-status" } as const;

/** What the request asks for, or undefined where it does not. Throws a 400 where the method has no such thing. */
export function wished<Choice>(
  request: HttpRequest,
  what: keyof typeof wishHeaders,
  choices: readonly Choice[],
  nameOf: (choice: Choice) => string,
): Choice | undefined {
  const asked = request.header(wishHeaders[what]);
  if (!asked) return undefined;
  // Accept percent-encoding too, since a header cannot hold every character.
  const choice = choices.find((known) => [nameOf(known), encodeURIComponent(nameOf(known))].includes(asked));
  if (choice !== undefined) return choice;
  const known = [...new Set(choices.map(nameOf))].join(", ") || "none";
  throw new ServiceError(
    "mock_unknown_choice",
    `${wishHeaders[what]} names no ${what} of this method. It has: ${known}.`,
  );
}
