import { breaksHardFormula } from "../engines/true-groundings.js";
import { toSource } from "../formats/decode.js";
import { readEdgeTable } from "../formats/edge-lists/edge-table.js";
import { joinEvidence, parseEvidence, readWorld } from "../formats/mln/parse-evidence.js";
import { Tokens } from "../formats/mln/tokens.js";
import {
  type Expression,
  type Fact,
  leaves,
  type Model,
  type Predicate,
  subexpressions,
} from "../formats/syntax.js";
import { instantiate } from "../logic/theory/theory.js";
import { caseTwins } from "../logic/theory/warnings.js";
import { cite, counted, InputError, type Position } from "../support/errors.js";
import { LIMITS } from "../support/limits.js";
import type { Data } from "./data.js";

export interface DataOptions {
  readonly file?: string;
  /** Whether an edge list starts with a header. By default this is read off its content. */
  readonly header?: boolean;
}

/** Reads training data: a `.db` file or an edge list, by its content or else by the file's ending. */
export function parseData(text: string, model: Model, options: DataOptions = {}): Data {
  const { file = "data" } = options;
  const start = String(text).slice(0, 20_000);
  const hasAtom = model.predicates.some(({ name }) =>
    new RegExp(`^[\\ufeff \\t]*[!?¬]?(\\S+ *= *)?${name}[ \\t]*(\\(|$)`, "m").test(start),
  );
  const isList =
    !hasAtom &&
    (/\.(csv|tsv|tab)$/i.test(file) ||
      (!/\.db$/i.test(file) && binaryPredicates(model).length > 0));
  return isList ? parseEdgeList(text, model, { ...options, file }) : parseWorlds(text, file);
}

/** A `.db` file, with `---` between its worlds. One without a fact is all false, unless it is the first or the last. */
export function parseWorlds(text: string, file: string): Data {
  const tokens = new Tokens(toSource(text, file, LIMITS.fileSize));
  const parts = [readWorld(tokens)];
  while (tokens.peek().kind !== "end") {
    do tokens.next();
    while (tokens.is("-") && !tokens.peek().startsLine);
    parts.push(readWorld(tokens));
  }
  const worlds = parts.filter(
    ({ facts, types }, i) => facts.length > 0 || types || (i > 0 && i < parts.length - 1),
  );
  if (worlds.length === 0) return parseEvidence("", { file });
  const notes =
    worlds.length < parts.length
      ? [
          `${file}: no world is read before a first "---" or after a last one; give an empty world a false atom`,
        ]
      : [];
  return worlds.length === 1 ? { ...worlds[0], notes } : { ...joinEvidence(worlds), worlds, notes };
}

function binaryPredicates({ predicates }: Model): Predicate[] {
  return predicates.filter(({ types }) => types.length === 2);
}

/** An edge list as the true atoms of the model's one binary predicate. Its nodes are the domain. */
export function parseEdgeList(
  text: string,
  model: Model,
  { file = "edges", header }: DataOptions = {},
): Data {
  const [predicate, ...others] = binaryPredicates(model);
  if (!predicate || others.length > 0) {
    const has = binaryPredicates(model).length;
    throw new InputError(
      `${file}: an edge list needs a model with one binary predicate, but this one has ${has}; write the data as a .db file`,
    );
  }
  const { name, types } = predicate;
  const table = readEdgeTable(toSource(text, file, LIMITS.fileSize), header);
  const oneType = types[0] === types[1];
  const undirected =
    oneType &&
    forbids(model, `${name}(A,B)\n!${name}(B,A)`) &&
    !forbids(model, `${name}(A,B)\n${name}(B,A)`);
  const dropLoops = oneType && forbids(model, `${name}(A,A)`);

  const nodes = new Map(types.map((type) => [type, new Map<string, { at: Position }>()]));
  const loops = table.edges.filter(
    ({ cells: [a, b], value }) => oneType && a === b && value === "true",
  );
  const facts = table.edges.flatMap(({ cells: args, at, value: listed }): Fact[] => {
    types.forEach(
      (type, i) => nodes.get(type)?.has(args[i]) || nodes.get(type)?.set(args[i], { at }),
    );
    const value = dropLoops && args[0] === args[1] ? "false" : listed;
    const fact = { predicate: name, args, at, value } as const;
    return undirected ? [fact, { ...fact, args: args.toReversed() }] : [fact];
  });

  const members = [...nodes]
    .map(([type, { size }]) => `${counted(size, "member")} of ${type}`)
    .join(" and ");
  const notes = [
    ...table.notes,
    ...[...nodes.values()].flatMap(caseTwins),
    `${file}: ${counted(table.edges.length, "line")} of ${undirected ? "undirected" : "directed"} edges, on ${members}`,
  ];
  if (loops.length > 0) {
    const fate = dropLoops
      ? "left out, as the model forbids them"
      : "kept, as the model allows them";
    notes.push(
      `${cite(loops[0].at)}: ${counted(loops.length, "self-loop")}, the first at ${loops[0].cells[0]}: ${fate}`,
    );
  }
  if (model.predicates.length > 1) {
    notes.push(`${file} gives only ${name}; all atoms of other predicates count as false`);
  }
  return {
    facts,
    notes,
    sizes: Object.fromEntries([...nodes].map(([type, { size }]) => [type, size])),
  };
}

/** Whether one of the model's general hard formulas is broken by these facts alone. */
function forbids(model: Model, evidence: string): boolean {
  const quantified = (node: Expression): boolean =>
    node.kind === "exists" || "bound" in node || subexpressions(node).some(quantified);
  const formulas = model.formulas.filter(
    ({ weight, body }) =>
      weight === "hard" &&
      !quantified(body) &&
      leaves(body).every(({ args }) => args.every(({ kind }) => kind === "variable")),
  );
  const types = model.types.map(({ name }) => ({ name, size: 2, members: [] }));
  const predicates = model.predicates.map((predicate) => ({ ...predicate, exactlyOne: [] }));
  return breaksHardFormula(instantiate({ types, predicates, formulas }, { evidence }));
}
