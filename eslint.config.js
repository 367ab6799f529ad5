import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

/** Imports point one way: cli → experiments → explorer → solver and report. */
function layer(folder, forbidden, rules = {}) {
  const patterns = forbidden.map(([regex, message]) => ({ regex, message }));
  return {
    files: [`${folder}/**/*.ts`],
    rules: {
      "no-restricted-imports": ["error", { patterns }],
      "no-restricted-syntax": [
        "error",
        ...patterns.map(({ regex, message }) => ({
          selector: `ImportExpression > Literal[value=/${regex.replaceAll("/", "\\u002F")}/]`,
          message,
        })),
      ],
      ...rules,
    },
  };
}

const above = (...folders) => [`(^|/)(${folders.join("|")})/`, "Imports point one way only."];
const solverInternals = ["(^|/)solver/(?!index[.]js$)", "Use the solver through its index."];
const system = [
  "^(node:|(fs|path|os|process|child_process|worker_threads)(/|$))",
  "The solver touches no file, terminal or process.",
];
const outsideSolver = [above("cli", "experiments", "explorer", "report"), system];

/** The solver's layers from the bottom up. Each imports only from those before it. */
const SOLVER_LAYERS = [
  "support",
  "optimize",
  "mcmc",
  "formats",
  "logic",
  "engines",
  "methods",
  "planner",
  "learning",
  "tasks",
];
const higherThan = (name) => SOLVER_LAYERS.slice(SOLVER_LAYERS.indexOf(name) + 1);

/** The same among the engines. None of them reaches the files that present it to the planner. */
const ENGINES = ["network", "variational", "counting", "bitset"];
const facades = [
  "^([.][.]/)+(engine|part|network|variational|counting|bitset)[.]js$",
  "An engine does not know the planner's view of it.",
];
const namesAnEngine = [
  `(^|/)engines/(${ENGINES.join("|")})[/.]`,
  "Reach an engine through a route of the method table.",
];
const namesAMethod = [
  "(^|/)methods/(?!method[.]|table[.]|pseudo/pseudo[.])",
  "Reach a method through the method table.",
];

/** What a folder may not import, beside the layers above it. Later entries are within earlier ones. */
const FURTHER = {
  formats: [above("optimize")],
  "formats/mln": [above("wfomc", "uai", "edge-lists")],
  ...Object.fromEntries(
    ENGINES.map((name, i) => [
      `engines/${name}`,
      [facades, above("engines", ...ENGINES.slice(i + 1))],
    ]),
  ),
  "engines/network/graph": [
    above("logic", "grounding", "elimination", "gibbs-blocks", ...ENGINES.slice(1)),
  ],
  "engines/network/elimination": [above("logic", "grounding", "gibbs-blocks", ...ENGINES.slice(1))],
  planner: [namesAnEngine, namesAMethod],
  learning: [namesAnEngine, namesAMethod],
};

function solverLayer(folder) {
  const higher = higherThan(folder.split("/")[0]);
  return layer(`solver/${folder}`, [
    ...outsideSolver,
    ...(higher.length > 0 ? [above(...higher)] : []),
    ["(^|/)index[.]js$", "The solver's index is for its users."],
    ...(FURTHER[folder] ?? []),
  ]);
}

export default defineConfig(
  { ignores: ["dist/", "results/", "test/fixtures/"] },
  js.configs.recommended,
  { rules: { curly: ["error", "multi-line"], eqeqeq: "error" } },
  { files: ["**/*.js"], languageOptions: { globals: globals.node } },
  { files: ["test/browser/**/*.js"], languageOptions: { globals: globals.browser } },
  {
    files: ["**/*.ts"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  layer("solver", outsideSolver, {
    "no-restricted-globals": ["error", "process", "console", "Buffer", "window", "document"],
  }),
  ...[...new Set([...SOLVER_LAYERS, ...Object.keys(FURTHER)])].map(solverLayer),
  {
    ...layer("solver/methods", [
      ...outsideSolver,
      above("learning", "planner", "tasks"),
      [
        "^[.][.]?/(table[.]js|exact[.]js|belief-propagation|(mean-field|pair|pseudo|sampling|trw|wmb)/)",
        "No method calls another.",
      ],
    ]),
    ignores: ["solver/methods/table.ts"],
  },
  layer("experiments", [above("cli"), solverInternals]),
  layer("explorer", [above("cli", "experiments"), solverInternals, system]),
  layer("report", [
    above("cli", "experiments", "explorer"),
    [
      "^lifted-trw|(^|/)solver/(?!formats/csv-dialect[.]js$)",
      "The report never calls the solver, and shares only its CSV dialects.",
    ],
  ]),
  layer("cli", [solverInternals]),
);
