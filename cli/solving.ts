// The program with the solving commands alone. It runs on the main thread, or in a thread under `supervise`.
import { runProgram } from "./program.js";
import { declareSolvingCommands } from "./solving-commands.js";

await runProgram(process.argv.slice(2), declareSolvingCommands);
