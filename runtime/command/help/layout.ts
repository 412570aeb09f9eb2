import type { Command, Help } from "commander";

type Row = readonly [group: string, term: string, description: string];

/** A page of help. Commander's own has the flags first, and a reader looks for the commands. */
export function formatHelp(command: Command, help: Help): string {
  const width = help.padWidth(command, help);
  const rows = [
    ...help
      .visibleCommands(command)
      .map((child): Row => [child.helpGroup(), help.styleSubcommandText(child.name()), child.summary()]),
    ...help
      .visibleArguments(command)
      .map((argument): Row => ["Arguments:", argument.name(), help.argumentDescription(argument)]),
    ...help
      .visibleOptions(command)
      .map((option): Row => [
        option.helpGroupHeading ?? "Flags:",
        help.styleOptionText(option.flags),
        option.description,
      ]),
  ];
  const lists = [...new Set(rows.map(([group]) => group))].map((group) => [
    help.styleTitle(group),
    ...rows.filter((row) => row[0] === group).map(([, term, text]) => help.formatItem(term, width, text, help)),
  ]);
  const sections = [
    `${help.styleTitle("Usage:")} ${help.commandUsage(command)}`,
    help.boxWrap(command.description(), help.helpWidth ?? 80),
    ...lists.map((lines) => lines.join("\n")),
  ];
  return `${sections.filter(Boolean).join("\n\n")}\n`;
}
