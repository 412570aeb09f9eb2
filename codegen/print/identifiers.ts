const identifier = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;

const reserved = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends false
   finally for function if implements import in instanceof interface let new null package private protected public
   return static super switch this throw true try typeof undefined var void while with yield`.split(/\s+/),
);

/** Whether the text can follow a dot or be a bare key. */
export function isPropertyName(text: string): boolean {
  return identifier.test(text);
}

/** Whether the text can name a variable. */
export function isVariableName(text: string): boolean {
  return identifier.test(text) && !reserved.has(text);
}

export function lowerFirst(name: string): string {
  return name.charAt(0).toLowerCase() + name.slice(1);
}

export function upperFirst(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

/** `name`, or `name2`, `name3` and so on, whichever is first free. */
export function freeName(name: string, isTaken: (name: string) => boolean): string {
  let candidate = name;
  for (let suffix = 2; isTaken(candidate); suffix++) candidate = `${name}${suffix}`;
  return candidate;
}

/** Orders by code unit, so that output is the same in every locale. */
export function compareText(left: string, right: string): number {
  return left < right ? -1 : left > right ? 1 : 0;
}

/** The ASCII words of any text, each with a capital, for a part of a private name. It may be empty. */
export function capitalWords(text: string): string {
  return (text.match(/[A-Za-z\d]+/g) ?? []).map(upperFirst).join("");
}
