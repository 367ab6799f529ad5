// The results that the UAI competitions publish beside a model.
import { existsSync } from "node:fs";
import { InputError, type Model } from "../../solver/index.js";
import { readText } from "../files/files.js";
import type { Expected } from "./expected.js";

/** Merlin writes its bounds and estimates under the same names, in natural logarithms, with a status or the value itself in brackets. */
const MERLIN = /^\s*STATUS\b|\d\s+\(\S+\)/m;

/** NAME.uai.PR has log10 Z, and NAME.uai.MAR the marginals. `notes` gains the files that are passed over. */
export function resultsBeside(path: string, model: Model, notes: string[]): Expected | undefined {
  const whole = path.replace(/\.gz$/i, "");
  const [pr, mar] = ["PR", "MAR"].map((task) => {
    const file = [whole, whole.replace(/\.uai$/i, "")]
      .map((stem) => `${stem}.${task}`)
      .find(existsSync);
    if (file === undefined) return undefined;
    const text = readText(file);
    if (!MERLIN.test(text)) return { file, numbers: numbersAfter(file, text, task) };
    notes.push(
      `${file} is passed over: it has the form of Merlin's output, which is a bound or an estimate, and no known answer`,
    );
    return undefined;
  });
  if (!pr && !mar) return undefined;
  return {
    logZ: pr && Math.LN10 * pr.numbers[pr.numbers.length - 1],
    marginals: mar && marginalsIn(mar, model),
  };
}

/** A solver may write ever better results, of which the last counts. */
function numbersAfter(file: string, text: string, task: string): number[] {
  const words = text.trim().split(/\s+/);
  const numbers = words
    .slice(1 + Math.max(words.lastIndexOf(task), words.lastIndexOf("-BEGIN-")))
    .map(Number);
  if (words.includes(task) && numbers.length > 0 && !numbers.some(Number.isNaN)) return numbers;
  throw new InputError(`${file}: expected the word ${task}, and then numbers`);
}

function marginalsIn(
  { file, numbers }: { file: string; numbers: number[] },
  { predicates }: Model,
): Record<string, number> {
  // Files of the earlier competitions begin with the number of evidence samples.
  for (const start of [0, 1].filter((start) => numbers[start] === predicates.length)) {
    const marginals: Record<string, number> = {};
    let at = start + 1;
    for (const { name } of predicates) {
      numbers
        .slice(at + 1, (at += 1 + numbers[at]))
        .forEach((p, value) => (marginals[`${name}(${value})`] = p));
    }
    if (at === numbers.length) return marginals;
  }
  throw new InputError(
    `${file}: expected the marginals of ${predicates.length} variables, each after its number of values`,
  );
}
