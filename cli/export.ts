import { toUai } from "../solver/index.js";
import type { Flags } from "./arguments.js";
import { align, print, printJson } from "./output.js";
import { questionOf } from "./question.js";

export function exportCommand(flags: Flags): void {
  const { model, options, run, save } = questionOf(flags);
  const { text, offset, variables } = toUai(model, { ...options, onProgress: run.onProgress });
  save?.(text);
  if (flags.json) printJson({ offset, variables });
  else {
    print(
      align([
        ["variables", `${variables.length} (--json names them)`],
        ["offset", `${offset} (the model's log Z is the file's plus this)`],
      ]),
    );
  }
}
