// The solver's messages advise flags and commands, which a page does not have.

/** What the page has in place of a flag. */
const REWORDED: readonly (readonly [RegExp, string])[] = [
  [/pass --domain \S+=(\d+) or more/g, "set the domain size to $1 or more"],
  [/name the type to resize, as in --domain \S+/g, "give the other types their sizes in the model"],
  [/--domain(?! \S+=)/g, "domain size"],
  [/--query/g, "a query"],
  [/Alchemy and --split-clauses/g, "Alchemy"],
  [/and set it with --param/g, "and set it with its slider"],
  [
    /#include needs the `include` option/g,
    "this page cannot read other files; paste their text in place of #include",
  ],
];

const COMMAND_LINE = /(^|\s)--[a-z]|`ltrw /;

/** A message with its advice in the page's words. Advice that only the command line can follow is left out. */
export function inPageTerms(message: string): string {
  // The lines that quote the user's own text are indented.
  return message.replace(/^\S.*/gm, (line) => {
    const reworded = REWORDED.reduce((text, [flag, words]) => text.replace(flag, words), line);
    const [cause, ...advice] = reworded.split("; ");
    return [cause, ...advice.map(withoutCommands)].filter(Boolean).join("; ");
  });
}

/** Of advice such as "try a, b, or c", the alternatives that are left. */
function withoutCommands(advice: string): string {
  if (!COMMAND_LINE.test(advice)) return advice;
  const alternatives = advice.replace(/`, which .*/, "`").split(/, or |, /);
  const kept = alternatives.filter((alternative) => !COMMAND_LINE.test(alternative));
  const text = [kept.slice(0, -1).join(", "), ...kept.slice(-1)].filter(Boolean).join(", or ");
  return text && advice.startsWith("try ") && !text.startsWith("try ") ? `try ${text}` : text;
}
