import { shellWord } from "../shell.js";

/** Each script asks the program itself, so it never goes stale. An answer is lines of a word, a tab and its meaning. */
export const completeCommand = "__complete";

const functionName = (program: string): string => `_${program.replace(/\W/g, "_")}_complete`;

export const completionScripts = {
  bash: (program: string): string => `${functionName(program)}() {
  local word meaning
  COMPREPLY=()
  if [[ $2 == @* ]]; then
    while IFS= read -r word; do
      if [[ -d $word ]]; then word+=/; compopt -o nospace 2>/dev/null; fi
      printf -v word %q "$word"
      COMPREPLY+=("@$word")
    done < <(compgen -f -- "\${2#@}")
    return
  fi
  while IFS=$'\\t' read -r word meaning; do
    printf -v word %q "$word"
    COMPREPLY+=("$word")
  done < <("\${COMP_WORDS[0]/#\\~/$HOME}" ${completeCommand} bash "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
}
complete -o default -F ${functionName(program)} ${shellWord(program)}
`,

  zsh: (program: string): string => `#compdef ${shellWord(program)}
${functionName(program)}() {
  local word meaning
  local -a choices
  while IFS=$'\\t' read -r word meaning; do
    word=\${word//\\\\/\\\\\\\\}
    choices+=("\${word//:/\\\\:}\${meaning:+:$meaning}")
  done < <(\${~words[1]} ${completeCommand} zsh "\${(@Q)words[2,CURRENT]}" 2>/dev/null)
  if (( $#choices )); then _describe -t values value choices; else compset -P '@'; _files; fi
}
if [[ $zsh_eval_context[-1] == loadautofunc ]]; then
  ${functionName(program)} "$@"
else
  compdef ${functionName(program)} ${shellWord(program)}
fi
`,

  fish: (program: string): string => `function ${functionName(program)}
  set -l words (commandline -opc)
  set -l current (commandline -ct)
  set -l choices ($words[1] ${completeCommand} fish $words[2..] "$current" 2>/dev/null)
  if set -q choices[1]
    printf '%s\\n' $choices
  else if string match -q -- '@*' $current
    printf '@%s\\n' (__fish_complete_path (string sub -s 2 -- $current))
  else
    __fish_complete_path "$current"
  end
end
complete -c ${shellWord(program)} -f -a '(${functionName(program)})'
`,
} as const;
