import { own } from "../wire/values.js";

/** A server's URL with its `{variables}` filled in. */
export function serverUrl(
  template: string,
  designed: Readonly<Record<string, { readonly default: string; readonly enum?: readonly string[] }>>,
  given: Readonly<Record<string, string | undefined>> = {},
): string {
  return Object.entries(designed).reduce((url, [name, variable]) => {
    const value = (own(given, name) as string | undefined) ?? variable.default;
    // Any other character could move the request, and its credentials, to another host.
    const isFree = !variable.enum && /^[\w.~-]+$/.test(value) && !/^\.\.?$/.test(value);
    if (value === variable.default || variable.enum?.includes(value) || isFree)
      return url.split(`{${name}}`).join(value);
    const allowed = variable.enum ? `one of ${variable.enum.join(", ")}` : "letters, digits and . _ ~ -";
    throw new TypeError(`The server variable ${name} must be ${allowed}. For any other server, pass url.`);
  }, template);
}
