// Measures how learning a text classifier grows with its pages, as a ratio within this run.
import { folder } from "../support/helpers.js";
import { seeded } from "../support/random-models.js";
import { compare, measure } from "./measure.js";

const [CLASSES, WORDS, WORDS_PER_PAGE] = [4, 5000, 50];
const MODEL =
  "HasWord(word, page)\nTopic(page, class!)\nTopic(p, +c)\nHasWord(+w, p) => Topic(p, +c)\n";

/** Common words are drawn more often, and each class prefers every fourth. */
function pages(count) {
  const random = seeded(count);
  const lines = [`word = {${Array.from({ length: WORDS }, (_, word) => `W${word}`).join(", ")}}`];
  for (let page = 0; page < count; page++) {
    const topic = random.below(CLASSES);
    lines.push(`Topic(P${page}, C${topic})`);
    for (let i = 0; i < WORDS_PER_PAGE; i++) {
      const word = Math.floor(WORDS * random() ** 2);
      lines.push(`HasWord(W${random() < 0.2 ? word - (word % CLASSES) + topic : word}, P${page})`);
    }
  }
  return lines.join("\n");
}

const learnFrom = (count) =>
  measure(
    "learn m.mln --data d.db --query Topic --out fit.mln",
    folder({ "m.mln": MODEL, "d.db": pages(count) }),
  );

compare("20,000 weights from 20,000 and 2,000 pages", [20_000, 2000].map(learnFrom));
