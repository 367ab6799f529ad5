import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { explorerPage } from "../../explorer/page.js";
import type { Preset, Setting } from "../../explorer/state.js";
import { libraries, STYLE } from "../../report/assets.js";
import { scriptMarkup } from "../../report/html.js";
import { parameterNames, parseModel } from "../../solver/index.js";
import { type Config, readConfig } from "../config/read-config.js";
import type { SweptValues } from "../config/schema.js";
import { bundled, EXPLORER_PAGE, PACKAGE_ROOT, readText } from "../files/files.js";
import { writeAtomically, writing } from "../files/staging.js";

/** The model that the page opens with: its methods differ visibly, and all are quick. */
const FIRST = "complete-graph";

/** Writes the explorer into a folder, as one file that needs no other. Returns its path. */
export async function writeExplorer(folder: string): Promise<string> {
  const [main, worker] = await Promise.all(["main.js", "worker.js"].map(bundle));
  const scripts = [...libraries(), scriptMarkup(main)].map((code) => ({
    code,
    // A browser hashes the text after it has turned every line end into LF.
    hash: `sha256-${createHash("sha256").update(code.markup.replace(/\r\n?/g, "\n")).digest("base64")}`,
  }));
  const page = explorerPage({ presets: presets(), worker, baseStyle: STYLE, scripts });
  writing(folder, () => mkdirSync(folder, { recursive: true }));
  writeAtomically(folder, EXPLORER_PAGE, page);
  return join(folder, EXPLORER_PAGE);
}

/** A compiled file of the explorer with all that it imports, after the licences of the packages among those. */
async function bundle(file: string): Promise<string> {
  const { outputFiles, metafile } = await build({
    absWorkingDir: PACKAGE_ROOT,
    entryPoints: [`./dist/explorer/${file}`],
    alias: { "csv-stringify/sync": "csv-stringify/browser/esm/sync" },
    bundle: true,
    minify: true,
    metafile: true,
    write: false,
    logLevel: "error",
  });
  const packages = Object.keys(metafile.inputs).flatMap(
    (path) => /^(.*node_modules\/|(\.\.\/)+)(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const licences = [...new Set(packages)].flatMap((path) =>
    readdirSync(join(PACKAGE_ROOT, path))
      .filter((name) => /^licen[cs]e/i.test(name))
      .map(
        (name) =>
          `/* ${path.replace(/.*\//, "")}\n${readFileSync(join(PACKAGE_ROOT, path, name), "utf8")}*/\n`,
      ),
  );
  return licences.join("") + outputFiles[0].text;
}

function presets(): Preset[] {
  const configs = [...bundled("experiment").values()].map((file) => readConfig(file).config);
  const all = [...bundled("model")].map(([name, file]) => {
    const text = readText(file);
    const settings = parameterNames(parseModel(text)).flatMap((parameter): [string, Setting][] => {
      const values = configs.flatMap((config) => valuesIn(config, name, parameter));
      return values.length > 0 ? [[parameter, settingOf(values)]] : [];
    });
    return { name, text, params: Object.fromEntries(settings) };
  });
  return all.sort(
    (a, b) =>
      Number(b.name === FIRST) - Number(a.name === FIRST) || a.name.localeCompare(b.name, "en"),
  );
}

function valuesIn(
  { models, params }: Config,
  model: string,
  parameter: string,
): Exclude<SweptValues, "fit">[] {
  return models.flatMap((entry) => {
    const { file, params: own } = typeof entry === "string" ? { file: entry } : entry;
    const values = own?.[parameter] ?? params?.[parameter] ?? "fit";
    return file === model && values !== "fit" ? [values] : [];
  });
}

/** A slider covers all that the experiments try, and starts at a value that one of them fixes. */
function settingOf(all: readonly Exclude<SweptValues, "fit">[]): Setting {
  const ends = all.flatMap((values) =>
    typeof values === "object" && "from" in values ? [values.from, values.to] : values,
  );
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const [from, to] = low < high ? [low, high] : [Math.floor(low) - 3, Math.ceil(high) + 3];
  return { value: all.find((values) => typeof values === "number") ?? (from + to) / 2, from, to };
}
