/** `Application/JSON; charset=utf-8` gives `application/json`. */
export function essence(mediaType: string): string {
  return mediaType.replace(/;.*/s, "").trim().toLowerCase();
}
