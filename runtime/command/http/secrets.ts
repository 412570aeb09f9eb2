import type { BasicCredential, CredentialSource } from "../../client/credentials.js";
import { hidden, secretName, withoutUserInfo } from "../../log/secrets.js";
import type { SchemeBinding } from "../../wire/binding.js";
import { unescaped } from "../../wire/text.js";
import { isBinaryOrDate, isRecord } from "../../wire/values.js";

/** Whether a header, a query key or a field holds a credential, by the design or by its name. */
export function isSecretName(name: string, schemes: readonly SchemeBinding[]): boolean {
  return secretName.test(name) || schemes.some(({ key }) => key.toLowerCase() === name.toLowerCase());
}

/** Gives the credential for the client, and adds it to `secrets`. A function's is added each time that it gives one. */
export function noteCredential(credential: unknown, secrets: Set<string>): unknown {
  if (typeof credential === "function") {
    const source = credential as CredentialSource<unknown>;
    const noting: CredentialSource<unknown> = async (request) => noteCredential(await source(request), secrets);
    return Object.assign(noting, { refused: source.refused?.bind(source) });
  }
  if (typeof credential === "string") secrets.add(credential);
  const { username, password } = Object(credential) as Partial<BasicCredential>;
  if (typeof password === "string") secrets.add(password).add(`${username ?? ""}:${password}`);
  return credential;
}

/** A server repeats a header's credential without its first word, and a cookie without the others. */
export function noteHeader(name: string, value: string, schemes: readonly SchemeBinding[], secrets: Set<string>): void {
  if (!isSecretName(name, schemes)) return;
  const credential = value.replace(/^\w+ +/, "");
  secrets.add(credential);
  if (/^cookie$/i.test(name)) for (const pair of value.split(";")) secrets.add(pair.replace(/^[^=]*=/, "").trim());
  if (/^basic /i.test(value))
    secrets.add(
      Buffer.from(credential, "base64")
        .toString()
        .replace(/^[^:]*:/, ""),
    );
}

/** Adds the fields of a payload whose names say that they are secret. */
export function noteFields(payload: unknown, secrets: Set<string>): void {
  if (Array.isArray(payload)) for (const item of payload) noteFields(item, secrets);
  if (!isRecord(payload) || isBinaryOrDate(payload)) return;
  for (const [name, value] of Object.entries(payload)) {
    if (typeof value === "string" && secretName.test(name)) secrets.add(value);
    else noteFields(value, secrets);
  }
}

/** A form, or text with URLs in it, without the values of secret keys and without `user:password@`. */
export function hidePairs(text: string, schemes: readonly SchemeBinding[]): string {
  return text
    .replace(/(?<![^\s<])(?:https?:)?\/\/[^\s/?#]*/gi, withoutUserInfo)
    .replace(/(^|[?&#])([^?&#=]+)=([^&#>\s]*)/g, (_, before: string, key: string, value: string) => {
      if (isSecretName(unescaped(key), schemes)) return `${before}${key}=${hidden}`;
      // The value may be a URL of its own: `?next=/page?token=…`.
      const decoded = unescaped(value);
      const holdsSecret = decoded
        .split(/[?&#]/)
        .slice(1)
        .some((pair) => pair.includes("=") && isSecretName(pair.replace(/=.*/s, ""), schemes));
      return `${before}${key}=${holdsSecret ? hidden : value}`;
    });
}

const jsonString = String.raw`"[^"\\]*(?:\\.[^"\\]*)*(?:"|\\?$)`;
const jsonField = new RegExp(String.raw`(${jsonString})(\s*:\s*(?:${jsonString}|-?\d[\d.]*))?`, "gs");

/** JSON, which may be cut short, without the values of secret fields. */
export function hideFields(json: string): string {
  return json.replace(jsonField, (pair, key: string, value?: string) =>
    value && secretName.test(key.slice(1, -1)) ? `${key}:"${hidden}"` : pair,
  );
}
