const fence = /^( *)(`{3,})(\w*)(.*)\n([^]*?)^\1\2$/gm;

export const withoutCode = (markdown: string) => markdown.replace(fence, "");

export function codeBlocks(markdown: string) {
  return [...markdown.matchAll(fence)].map(({ 3: language = "", 4: info = "", 5: code = "", index }) => ({
    language,
    title: /title="([^"]+)"/.exec(info)?.[1],
    code,
    line: markdown.slice(0, index).split("\n").length,
  }));
}
