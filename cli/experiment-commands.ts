import type { Argv } from "yargs";
import { valued } from "./arguments.js";

function declareDrawingFlags(command: Argv): Argv {
  return command
    .positional("config", {
      type: "string",
      describe: "A JSON config, or the name of a bundled experiment",
    })
    .options({
      out: valued("The folder for results [results]"),
      formats: valued("Of svg, png and pdf for figures, and tex and md for tables [svg,png]"),
      bare: { type: "boolean", describe: "Leave titles and notes to the caption" },
    });
}

function declareExperimentFlags(command: Argv): Argv {
  return declareDrawingFlags(command).options({
    "allow-code": {
      type: "boolean",
      describe: "Let the config run the modules and commands that it names",
    },
    report: { type: "boolean", describe: "Build index.html afterwards" },
    models: valued(
      "A model, a pattern or a folder of UAI files in place of the config's (repeatable)",
    ),
    expected: valued("A CSV file of known answers in place of the config's"),
    domain: valued("Domain sizes in place of the config's: 10,50,1000"),
    method: valued("Methods in place of the config's: ltrw-l,ltrw-ce"),
    optimizer: valued("Optimisers in place of the config's: newton,frank-wolfe"),
    param: valued("A parameter's values: W=-1, W=-1,0,1 or W=FROM:TO:COUNT (repeatable)"),
  });
}

/** The commands that run experiments and show their results. Each loads its libraries only when it runs. */
export function declareExperimentCommands(program: Argv): Argv {
  return program
    .command(
      "run <config..>",
      "Run an experiment, and write its CSV file and figures",
      (command) =>
        declareExperimentFlags(command).options({
          jobs: valued("Worker threads; a timing experiment takes one [all cores]"),
          shard: valued("Run one share of the cells: I/N, with I from 1"),
          explore: { type: "boolean", describe: "Write explore.html afterwards" },
          "dry-run": { type: "boolean", describe: "List the cells, and run none" },
        }),
      async (flags) => (await import("./run.js")).runCommand(flags),
    )
    .command(
      "merge <config>",
      "Join the shares of an experiment into its CSV file and figures",
      declareExperimentFlags,
      async (flags) => (await import("./merge.js")).mergeCommand(flags),
    )
    .command(
      "draw <config..>",
      "Make a config's figures and tables from its CSV file, without solving",
      declareDrawingFlags,
      async (flags) => (await import("./draw.js")).drawCommand(flags),
    )
    .command(
      "compare <old> <new>",
      "List what differs between two folders or CSV files of results",
      (command) =>
        command
          .positional("old", { type: "string" })
          .positional("new", { type: "string" })
          .options({
            out: valued("Write compare.html to this folder"),
            check: { type: "boolean", describe: "Exit with 1 if a value or a status changed" },
            json: { type: "boolean", describe: "Print the result as JSON" },
          }),
      async (flags) => (await import("./compare.js")).compareCommand(flags),
    )
    .command(
      "report [dir]",
      "Build index.html from the CSV files in a folder",
      (command) => command.positional("dir", { type: "string", default: "results" }),
      async ({ dir }) => (await import("./experiment.js")).reportCommand(dir, true),
    )
    .command(
      "explore",
      "Write explore.html, a page that solves models in the browser",
      (command) => command.options({ out: valued("The folder to write to [results]") }),
      async (flags) => (await import("./experiment.js")).exploreCommand(flags),
    );
}
