import { sample } from "../solver/index.js";
import { type Flags, number } from "./arguments.js";
import { explained } from "./explain.js";
import { mixingFacts, USUAL_ROWS } from "./marginals.js";
import { align, print, printJson, warn } from "./output.js";
import { questionOf } from "./question.js";

/** Worlds shown to people. Files and JSON have them all. */
const SHOWN_WORLDS = 10;

export async function sampleCommand(flags: Flags): Promise<void> {
  const { model, options, run, save } = questionOf(flags);
  const { text = "", ...result } = await explained(flags, (plan) =>
    sample(model, {
      ...options,
      ...run,
      ...plan,
      count: number(flags, "count"),
      seed: number(flags, "seed"),
      withText: save !== undefined,
    }),
  );
  const { worlds, methods, warnings } = result;
  warn(warnings);
  if (flags.json) printJson(result);
  else {
    const facts = align([["method", methods.join(", ")], ...mixingFacts(result)]);
    const shown = worlds.slice(0, save ? 1 : SHOWN_WORLDS).map((atoms, i) => {
      const listed = atoms.length > 0 ? atoms.slice(0, USUAL_ROWS).join(" ") : "no true atom";
      return `world ${i + 1}: ${listed}${rest(atoms.length - USUAL_ROWS, " …", "atoms")}`;
    });
    print(
      `${facts}\n\n${shown.join("\n")}${rest(worlds.length - shown.length, "\n…", "worlds; see them with --json or --out")}`,
    );
  }
  save?.(text);
}

function rest(count: number, lead: string, what: string): string {
  return count > 0 ? `${lead} and ${count} more ${what}` : "";
}
