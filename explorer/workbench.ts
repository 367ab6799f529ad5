import {
  checkModel,
  domainSizes,
  findWarnings,
  InputError,
  type MethodName,
  type Model,
  type ModelOptions,
  type OrbitGraph,
  orbitGraph,
  parameterNames,
  type Params,
  parseEvidence,
  parseModel,
  prepare,
  type Solver,
  UnsupportedError,
} from "../solver/index.js";
import { inPageTerms } from "./advice.js";
import type { Outline, Solved } from "./protocol.js";
import { DOMAIN, type PageState, USUAL_SETTING } from "./state.js";

/** So many marginals of a result are passed on, and so many solvers and results are remembered. */
const [MOST_MARGINALS, MOST_SOLVERS, MOST_RESULTS] = [200, 300, 5000];

/** Small enough to keep up with a slider. */
const MOTIF_SIZE = 4;

/** One model with its evidence and query. It remembers its liftings and results, so that a slider redoes little. */
export class Workbench {
  readonly #model: Model;
  readonly #options: ModelOptions;
  readonly #solvers = new Map<string, Promise<Solver>>();
  readonly #results = new Map<string, Promise<Solved>>();
  readonly #graphs = new Map<string, OrbitGraph | string>();
  #size: number | undefined;

  /** Throws an InputError that cites the files `model` and `evidence`. */
  constructor(private readonly source: Pick<PageState, "text" | "evidence" | "query">) {
    this.#model = parseModel(source.text, { file: "model" });
    this.#options = {
      evidence: source.evidence.trim()
        ? parseEvidence(source.evidence, { file: "evidence" })
        : undefined,
      query: source.query.trim() || undefined,
    };
  }

  isFor({ text, evidence, query }: PageState): boolean {
    return (
      text === this.source.text && evidence === this.source.evidence && query === this.source.query
    );
  }

  outline({ params: given, along, domain }: PageState): Outline {
    const names = parameterNames(this.#model);
    checkModel(this.#model, Object.fromEntries(names.map((name) => [name, 0])));
    return {
      params: new Map(names.map((name) => [name, given.get(name) ?? USUAL_SETTING])),
      along: [...names, DOMAIN].includes(along) ? along : (names[0] ?? DOMAIN),
      size: domain ?? this.#declaredSize(),
      sizes: domainSizes(this.#model, { ...this.#options, domain }),
      warnings: findWarnings(this.#model, { ...this.#options, domain }).map(inPageTerms),
    };
  }

  graph(domain: number | undefined): OrbitGraph | string {
    return remembered(this.#graphs, String(domain), MOST_SOLVERS, () => {
      try {
        return orbitGraph(this.#model, { ...this.#options, domain });
      } catch (error) {
        return messageOf(error);
      }
    });
  }

  /** The result, if it has been solved before. */
  known(
    method: MethodName,
    domain: number | undefined,
    params: Params,
  ): Promise<Solved> | undefined {
    return this.#results.get(JSON.stringify([method, domain, params]));
  }

  solve(method: MethodName, domain: number | undefined, params: Params): Promise<Solved> {
    return remembered(
      this.#results,
      JSON.stringify([method, domain, params]),
      MOST_RESULTS,
      async (): Promise<Solved> => {
        const point = { method, domain: domain ?? this.#declaredSize(), params };
        try {
          const solver = await remembered(this.#solvers, `${method} ${domain}`, MOST_SOLVERS, () =>
            prepare(this.#model, { ...this.#options, domain, method, size: MOTIF_SIZE }),
          );
          const { kind, logZ, ms, converged, marginals: all } = solver(params);
          const marginals = Object.fromEntries(Object.entries(all).slice(0, MOST_MARGINALS));
          return {
            ...point,
            status: converged ? "ok" : "not-converged",
            kind,
            logZ,
            ms,
            marginals,
          };
        } catch (error) {
          return {
            ...point,
            status: error instanceof UnsupportedError ? "unsupported" : "error",
            message: messageOf(error),
          };
        }
      },
    );
  }

  #declaredSize(): number {
    return (this.#size ??= Math.max(1, ...Object.values(domainSizes(this.#model, this.#options))));
  }
}

export function messageOf(error: unknown): string {
  return error instanceof InputError
    ? inPageTerms(error.message)
    : `internal error: ${String(error)}`;
}

/** A full cache forgets its oldest entry. */
function remembered<T>(cache: Map<string, T>, key: string, most: number, make: () => T): T {
  const value = cache.get(key) ?? make();
  if (cache.set(key, value).size > most) cache.delete(cache.keys().next().value ?? key);
  return value;
}
