import type { SchemeBinding } from "../../wire/binding.js";

export const hidden = "***";

const secretName = /authorization|cookie|pass(word|phrase|wd)|secret|token$|(api|private).?key/i;

/** Shorter texts turn up by chance, and hiding them would garble a message. */
const shortestSecret = 4;

/** Whether a header, a query key or a field holds a credential, by the design or by its name. */
export function isSecretName(name: string, schemes: readonly SchemeBinding[]): boolean {
  return secretName.test(name) || schemes.some(({ key }) => key.toLowerCase() === name.toLowerCase());
}

export function withoutSecrets(text: string, secrets: ReadonlySet<string>): string {
  return [...secrets]
    .filter((secret) => secret.length >= shortestSecret)
    .sort((left, right) => right.length - left.length)
    .reduce((rest, secret) => rest.replaceAll(secret, hidden), text);
}
