// Models whose hard or heavy formulas freeze single atoms, each with probabilities that are known in closed form.
// A model takes its size, and gives its text, any evidence, and the true probabilities.

const GRAPH = "E(t, t); !E(x, x).; E(x, y) => E(y, x).";
const SAME = "E(t, t); E(x, x).; E(x, y) => E(y, x).";
const TRANSITIVE = "E(x, y) ^ E(y, z) => E(x, z)";

const upTo = (n) => Array.from({ length: n + 1 }, (_, k) => k);
const total = (values) => values.reduce((a, b) => a + b, 0);
const factorial = (n) => (n <= 1 ? 1 : n * factorial(n - 1));
const choose = (n, k) => (k < 0 || k > n ? 0 : factorial(n) / factorial(k) / factorial(n - k));
const members = (k) =>
  upTo(k - 1)
    .map((i) => `K(R${i})`)
    .join("\n");

/** The weights of the structures on 0 … n individuals that are sets of components, given those of one component. */
function setsOf(n, component) {
  const sets = [1];
  for (let m = 1; m <= n; m++) {
    sets[m] = total(upTo(m - 1).map((k) => choose(m - 1, k) * component(k + 1) * sets[m - 1 - k]));
  }
  return sets;
}

/** The mean, for one individual, of something about its component, in such a structure. */
function perIndividual(n, component, value) {
  const sets = setsOf(n, component);
  const terms = upTo(n - 1).map(
    (k) => choose(n - 1, k) * component(k + 1) * value(k + 1) * sets[n - 1 - k],
  );
  return total(terms) / sets[n];
}

/** The mean of a value under unnormalised weights. */
function meanOver(cases, weight, value) {
  return total(cases.map((one) => weight(one) * value(one))) / total(cases.map(weight));
}

/** The number of partitions of n that put two given members together, over all, with a weight for each class. */
const together = (n, weight) => perIndividual(n, weight, (size) => (size - 1) / (n - 1));

export const STRUCTURES = {
  "a heavy equivalence": (n = 40) => ({
    text: `t = ${n}; ${SAME}; 8 ${TRANSITIVE}`,
    truth: { "E(x,y)": together(n, () => 1) },
  }),

  "entity resolution": (n = 40, keyed = Math.min(8, n >> 1)) => {
    // A class has a keyed members and b others. The table holds the weight of all partitions of such a set.
    const weight = (a, b) => Math.exp(0.8 * a * (a - 1) - 0.4 * (a + b) * (a + b - 1));
    const plain = setsOf(n - keyed, (b) => weight(0, b));
    const sumOver = (a, b, rest, value) =>
      total(
        upTo(a - 1).flatMap((i) =>
          upTo(b).map(
            (j) =>
              choose(a - 1, i) *
              choose(b, j) *
              weight(i + 1, j) *
              value(i) *
              rest[a - 1 - i][b - j],
          ),
        ),
      );
    const table = [plain];
    for (let a = 1; a <= keyed; a++) {
      table[a] = upTo(n - keyed).map((b) => sumOver(a, b, table, () => 1));
    }
    const joined = sumOver(keyed, n - keyed, table, (i) => i / (keyed - 1));
    return {
      text: `t = ${n}; *K(t); ${SAME}; 10 ${TRANSITIVE}; 0.8 K(x) ^ K(y) ^ x != y ^ E(x, y); -0.4 E(x, y) ^ x != y`,
      evidence: members(keyed),
      truth: { "E(R0,R1)": joined / table[keyed][n - keyed] },
    };
  },

  "an equivalence with known links": (n = 24) => ({
    // Two linked triples behave as two individuals.
    text: `t = ${n}; ${SAME}; ${TRANSITIVE}.`,
    evidence: "E(A, B)\nE(B, C)\nE(D, F)\nE(F, G)",
    truth: { "E(A,D)": together(n - 4, () => 1) },
  }),

  "complete bipartite components": (n = 20) => {
    const ways = (size) => (size === 1 ? 1 : 2 ** (size - 1) - 1);
    const degree = (size) => (size === 1 ? 0 : ((size - 1) * 2 ** (size - 2)) / ways(size));
    return {
      text: `t = ${n}; ${GRAPH}; 8 E(x, y) ^ E(y, z) ^ E(z, w) => E(w, x)`,
      truth: { "E(x,y)": perIndividual(n, ways, degree) / (n - 1) },
    };
  },

  "a permutation and its inverse": (n = 15) => ({
    text: `t = ${n}; F(t, t!); G(t, t!); F(x, y) ^ G(y, z) => x = z.; 2 F(x, x)`,
    truth: {
      "F(x,x)": perIndividual(
        n,
        (k) => (k === 1 ? Math.exp(2) : factorial(k - 1)),
        (k) => Number(k === 1),
      ),
    },
  }),

  "two camps": (n = 40) => {
    const alike = (k) => k * k + (n - k) * (n - k);
    return {
      text: `t = ${n}; E(t, t); E(x, z) <=> (E(x, y) <=> E(y, z)).; ${0.8 / n} E(x, y)`,
      truth: {
        "E(x,y)": meanOver(
          upTo(n),
          (k) => choose(n, k) * Math.exp((0.8 / n) * alike(k)),
          (k) => (alike(k) - n) / n / (n - 1),
        ),
      },
    };
  },

  "a fixed number of edges": (n = 30, atoms = 2 * Math.round((4 * n) / 3)) => ({
    text: `t = ${n}; ${GRAPH}; |E| = ${atoms}.; 0.1 E(x, y) ^ E(y, z) ^ E(x, z)`,
    truth: { "E(x,y)": atoms / n / (n - 1) },
  }),

  involutions: (n = 25) => ({
    text: `t = ${n}; F(t, t!); F(x, y) ^ F(y, z) => x = z.; 0.5 F(x, x)`,
    truth: {
      "F(x,x)": perIndividual(
        n,
        (k) => [0, Math.exp(0.5), 1][k] ?? 0,
        (k) => Number(k === 1),
      ),
    },
  }),

  "permutations of order three": (n = 14) => ({
    text: `t = ${n}; F(t, t!); F(x, y) ^ F(y, z) => F(z, x).; 1 F(x, x)`,
    truth: {
      "F(x,x)": perIndividual(
        n,
        (k) => [0, Math.E, 0, 2][k] ?? 0,
        (k) => Number(k === 1),
      ),
    },
  }),

  "a ranking with a favourite": (n = 20) => ({
    text: `t = ${n}; *K(t); L(t, t); !L(x, x).; x != y => (L(x, y) <=> !L(y, x)).; L(x, y) ^ L(y, z) => L(x, z).; 0.15 K(x) ^ L(x, y)`,
    evidence: members(1),
    truth: {
      "L(R0,y)": meanOver(
        upTo(n - 1),
        (k) => Math.exp(0.15 * k),
        (k) => k / (n - 1),
      ),
    },
  }),

  "a ranking with ties": (n = 16) => {
    const orders = [1];
    for (let m = 1; m <= n; m++) {
      orders[m] = total(upTo(m - 1).map((k) => choose(m, k + 1) * orders[m - 1 - k]));
    }
    return {
      text: `t = ${n}; L(t, t); L(x, y) v L(y, x).; 9 L(x, y) ^ L(y, z) => L(x, z)`,
      truth: { "L(x,y)": (1 + orders[n - 1] / orders[n]) / 2 },
    };
  },

  "a 2-regular graph that likes triangles": (n = 18) => {
    // Summing S out gives each corner of a triangle the weight (1 + e^2) / 2.
    const corner = (1 + Math.exp(2)) / 2;
    const cycles = (k) => (k < 3 ? 0 : (factorial(k - 1) / 2) * (k === 3 ? corner ** 3 : 1));
    return {
      text: `t = ${n}; S(t); ${GRAPH}; EXIST=2 y E(x, y).; 1 S(x) ^ E(x, y) ^ E(y, z) ^ E(x, z)`,
      truth: { "S(x)": perIndividual(n, cycles, (k) => (k === 3 ? 1 / (1 + Math.exp(-2)) : 0.5)) },
    };
  },

  "a forest of stars": (n = 20) => {
    const stars = (k) => (k < 3 ? 1 : k) * Math.exp(k - 1);
    return {
      text: `t = ${n}; ${GRAPH}; E(x, y) ^ E(y, z) ^ E(z, w) => x = z v y = w.; 0.5 E(x, y)`,
      truth: { "E(x,y)": perIndividual(n, stars, (k) => (2 * (k - 1)) / k / (n - 1)) },
    };
  },

  "a function onto its fixed points": (n = 20) => ({
    text: `t = ${n}; F(t, t!); F(x, y) ^ F(y, z) => y = z.; -1 F(x, x)`,
    truth: {
      "F(x,x)": perIndividual(
        n,
        (k) => k / Math.E,
        (k) => 1 / k,
      ),
    },
  }),

  "a heavy matching": (n = 30) => ({
    text: `t = ${n}; ${GRAPH}; 12 E(x, y) ^ E(x, z) => y = z; 0.5 E(x, y)`,
    truth: {
      "E(x,y)": perIndividual(
        n,
        (k) => [0, 1, Math.E][k] ?? 0,
        (k) => (k - 1) / (n - 1),
      ),
    },
  }),

  "a composition of functions": (n = 8) => ({
    // Given F and G, H follows. So F keeps the distribution that its own formula gives it.
    text: `t = ${n}; F(t, t!); G(t, t!); H(t, t!); F(x, y) ^ G(y, z) => H(x, z).; 1.5 F(x, x)`,
    truth: { "F(x,x)": Math.exp(1.5) / (Math.exp(1.5) + n - 1) },
  }),

  "a predicate that a quantifier defines": (n = 20) => {
    const linked = Math.exp(-1) * ((1 + Math.exp(-2.5)) ** n - 1);
    return {
      text: `t = ${n}; E(t, t); T(t); T(x) <=> EXIST y E(x, y).; -2.5 E(x, y); -1 T(x)`,
      truth: { "T(x)": linked / (1 + linked) },
    };
  },

  "a count over two predicates": (n = 14) => ({
    text: `t = ${n}; F(t, t); G(t, t); !F(x, y) v !G(x, y).; EXIST=2 y (F(x, y) v G(x, y)).; 1 F(x, y)`,
    truth: { "F(x,y)": 2 / n / (1 + Math.exp(-1)) },
  }),

  "a count over triples": (n = 12, keyed = n >> 2) => {
    const hits = meanOver(
      upTo(2),
      (k) => choose(keyed, k) * choose(n - keyed, 2 - k) * Math.exp(k),
      (k) => k,
    );
    return {
      text: `t = ${n}; *K(t); P(t, t, t); EXIST=2 z P(x, y, z).; 1 K(z) ^ P(x, y, z)`,
      evidence: members(keyed),
      truth: { "P(x,y,R0)": hits / keyed },
    };
  },
};

/** The text of a model, in which `;` stands for a line end. */
export const linesOf = (text) => text.replaceAll("; ", "\n");
