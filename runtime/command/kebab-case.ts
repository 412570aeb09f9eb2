/** `URLs` and `IPv4` are one word each. The generator spells the commands by the same rule. */
export function kebabCase(name: string): string {
  const words = name
    .replace(/([\p{Ll}\p{N}])(\p{Lu})/gu, "$1 $2")
    .replace(/(\p{Lu})(\p{Lu}(?!s(?!\p{Ll})|v\d)\p{Ll})/gu, "$1 $2")
    .match(/[\p{L}\p{M}\p{N}]+/gu);
  return words?.join("-").toLowerCase() ?? "";
}
