// Tables and captions for a paper. Whatever a user wrote stays text.
import type { Chart } from "./charts.js";
import type { TextTable } from "./tables.js";

const GREEK =
  "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma sigma tau upsilon varphi chi psi omega";
const CAPITALS = {
  Γ: "Gamma",
  Δ: "Delta",
  Θ: "Theta",
  Λ: "Lambda",
  Ξ: "Xi",
  Π: "Pi",
  Σ: "Sigma",
  Φ: "Phi",
  Ψ: "Psi",
  Ω: "Omega",
};
const SIGNS = {
  "±": "pm",
  "×": "times",
  "≤": "leq",
  "≥": "geq",
  "≈": "approx",
  "∞": "infty",
  "→": "to",
  "·": "cdot",
  "†": "dagger",
};

const LATEX = new Map<string, string>([
  ...[..."#$%&_{}"].map((sign): [string, string] => [sign, `\\${sign}`]),
  ["\\", "\\textbackslash{}"],
  ["~", "\\textasciitilde{}"],
  ["^", "\\textasciicircum{}"],
  ["<", "\\textless{}"],
  [">", "\\textgreater{}"],
  ["|", "\\textbar{}"],
  ['"', "\\texttt{\\char34}"],
  ["`", "\\textasciigrave{}"],
  // After the end of a row, these two would be read as its options.
  ["[", "{[}"],
  ["*", "{*}"],
  ["−", "$-$"],
  ["–", "--"],
  ["—", "---"],
  ["ο", "o"],
  ...[
    ...GREEK.split(" ").map((name, i) => [String.fromCharCode("α".charCodeAt(0) + i), name]),
    ...Object.entries({ ...CAPITALS, ...SIGNS }),
  ]
    .filter(([, name]) => name !== "-")
    .map(([sign, name]): [string, string] => [sign, `$\\${name}$`]),
]);

/** LaTeX has these only in its T1 font encoding, and stops at them in the default one. */
const NEEDS_T1 = /[«»‹›‚„ÐðÞþĄąĐđĘęĮįŊŋŲų]/gu;

/** pdfLaTeX has none of these, in either encoding. */
const FOREIGN = /[^\0-\u017f‘’“”‹›‚„…€]|[ĦħĸĿŀŉŦŧſ]/gu;

/** In points. A wider figure spans both columns of a page. */
const WIDEST_COLUMN = 260;

/** `foreign` lists the characters that pdfLaTeX lacks. */
export interface Latex {
  readonly text: string;
  readonly foreign: readonly string[];
}

const oneLine = (text: string): string => text.replace(/[\s\p{Cc}]+/gu, " ");

function latexText(text: string): string {
  const signed = /^-\d[\d,.]*(e[-+]\d+)?( ±.*|\*)?$/.test(text) ? `−${text.slice(1)}` : text;
  // Two hyphens would become a dash.
  const escaped = oneLine(signed).replace(/-(?=-)|[^-]/gu, (sign) =>
    sign === "-" ? "-{}" : (LATEX.get(sign) ?? sign),
  );
  return escaped.search(NEEDS_T1) < 0 ? escaped : `{\\fontencoding{T1}\\selectfont ${escaped}}`;
}

function latexFile(neededPackage: string, lines: readonly string[]): Latex {
  const body = `${lines.join("\n")}\n`;
  const letters = [...new Set(body.match(NEEDS_T1))].join(" ");
  const encoding =
    letters && `% For ${letters}, \\usepackage[T1]{fontenc} keeps the text in one font\n`;
  return {
    text: `% Needs \\usepackage{${neededPackage}}\n${encoding}${body}`,
    foreign: [...new Set(body.match(FOREIGN))].slice(0, 20),
  };
}

/** A float with the chart's PDF file, which keeps its own size unless the column is narrower. */
export function figureToLatex({ name, title, choice, note, figure }: Chart): Latex {
  const float = (figure.width ?? Infinity) > WIDEST_COLUMN ? "figure*" : "figure";
  const sentences = [
    ...(figure.caption === undefined ? [title] : [figure.caption, choice]),
    note,
  ].filter(Boolean);
  const caption = sentences.map((text) => (text.endsWith(".") ? text : `${text}.`)).join(" ");
  return latexFile("graphicx", [
    `\\begin{${float}}`,
    "\\centering",
    `\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{\\includegraphics{${name}.pdf}}`,
    `\\caption{${latexText(caption)}}`,
    `\\label{fig:${name}}`,
    `\\end{${float}}`,
  ]);
}

/** A booktabs table, or if `bare` its tabular alone. */
export function toLatex(
  { title, cells: [header, ...rows], note }: TextTable,
  bare: boolean,
): Latex {
  const line = (cells: readonly string[]): string => `${cells.map(latexText).join(" & ")} \\\\`;
  const tabular = [
    `\\begin{tabular}{l${"r".repeat(header.length - 1)}}`,
    "\\toprule",
    line(header),
    "\\midrule",
    ...rows.map(line),
    "\\bottomrule",
    "\\end{tabular}",
  ];
  const float = [
    "\\begin{table}",
    "\\centering",
    `\\caption{${latexText(title)}}`,
    "\\smallskip\\small\\setlength{\\tabcolsep}{4pt}",
    ...tabular,
    ...(note ? [`\\par\\smallskip{\\footnotesize ${latexText(note)}}`] : []),
    "\\end{table}",
  ];
  return latexFile("booktabs", bare ? tabular : float);
}

function markdownText(text: string): string {
  return oneLine(text).replace(/[\\`*_[\]<>|~$&#!]/g, "\\$&");
}

export function toMarkdown({ title, cells, note }: TextTable, bare: boolean): string {
  const [header, ...rows] = cells.map((row) => row.map(markdownText));
  const rule = header.map((_, i) => (i === 0 ? "---" : "--:"));
  const table = [header, rule, ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");
  const parts = bare
    ? [table]
    : [`**${markdownText(title).trim()}**`, table, ...(note ? [markdownText(note)] : [])];
  return `${parts.join("\n\n")}\n`;
}
