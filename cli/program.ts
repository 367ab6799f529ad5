import type { Argv } from "yargs";
import yargs from "yargs/yargs";
import { packageVersion } from "../experiments/files/files.js";
import { isSystemError, reasonFor } from "../experiments/files/system-errors.js";
import { InputError } from "../solver/index.js";
import { checkDoubleDash, readSwitchValues } from "./arguments.js";
import { guardStreams, tell } from "./output.js";

/** Runs the command that the words name, and turns whatever goes wrong into a message and an exit code. */
export async function runProgram(
  words: string[],
  declareCommands: (program: Argv) => Argv,
): Promise<void> {
  guardStreams();
  try {
    checkDoubleDash(words);
    await declareCommands(parserOf(words)).parseAsync();
  } catch (error) {
    if (error instanceof InputError) tell(error.message);
    else if (isSystemError(error)) {
      tell(`cannot write ${error.path ?? "the results"}: ${reasonFor(error)}`);
    } else tell(error instanceof Error ? `internal error: ${error.stack}` : String(error));
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}

function parserOf(words: string[]): Argv {
  return yargs(words)
    .locale("en")
    .scriptName("ltrw")
    .parserConfiguration({
      "camel-case-expansion": false,
      "dot-notation": false,
      "parse-numbers": false,
    })
    .middleware((flags) => readSwitchValues(words, flags))
    .demandCommand(1, "name a command")
    .strict()
    .version(packageVersion())
    .alias("help", "h")
    .wrap(Math.min(110, process.stdout.columns ?? 110))
    .fail((message: string | null, error) => {
      throw message === null ? error : new InputError(`${message}; see ltrw --help`);
    });
}
