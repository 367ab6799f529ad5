import type { GLPKModule } from "glpk-wasm";
import type { LinearForm } from "./program.js";

export type Glpk = GLPKModule;

let loading: Promise<Glpk> | undefined;

/** Loads GLPK on first use. The package fetches its own WebAssembly, in Node and in a browser. */
export function loadGlpk(): Promise<Glpk> {
  return (loading ??= import("glpk-wasm").then(async (module) => {
    const glpk = await keepingHandlers(module.default as unknown as () => Promise<Glpk>);
    glpk._glp_term_out(0);
    return glpk;
  }));
}

/**
 * Under Node, GLPK's loader installs process handlers that rethrow, which would kill a host program
 * that handles its own errors. It does so before it returns, so they go before any can run.
 */
function keepingHandlers<T>(load: () => T): T {
  const host = (globalThis as { process?: Partial<NodeJS.EventEmitter> }).process;
  const events = ["uncaughtException", "unhandledRejection"];
  const before = events.flatMap((event) => host?.listeners?.(event) ?? []);
  try {
    return load();
  } finally {
    for (const event of events) {
      for (const listener of host?.listeners?.(event) ?? []) {
        if (!before.includes(listener)) host?.off?.(event, listener as () => void);
      }
    }
  }
}

const GLP = { BS: 1, MAX: 2, LO: 2, DB: 4, PRIMAL: 1, DUALP: 2, OPT: 5 };
/** Byte offsets into GLPK's glp_smcp. */
const SMCP = { size: 512, msg_lev: 0, meth: 4, tol_bnd: 16, tol_dj: 24, it_lim: 56 };

/** A maximisation over the unit box, which starts each solve from the basis of the last one. */
export class LinearProgram {
  readonly #glpk: Glpk;
  readonly #problem: ReturnType<Glpk["_glp_create_prob"]>;
  readonly #columns: number;
  /** Room for the solver's settings, and for one row's indices and values, counted from 1. */
  readonly #settings: number;
  readonly #indices: number;
  readonly #values: number;
  #rows = 0;

  constructor(glpk: Glpk, columns: number) {
    this.#glpk = glpk;
    this.#columns = columns;
    this.#problem = glpk._glp_create_prob();
    this.#settings = Number(glpk._malloc(SMCP.size + 12 * (columns + 1)));
    this.#values = this.#settings + SMCP.size;
    this.#indices = this.#values + 8 * (columns + 1);
    glpk._glp_set_obj_dir(this.#problem, GLP.MAX);
    if (columns > 0) glpk._glp_add_cols(this.#problem, columns);
    for (let j = 1; j <= columns; j++) glpk._glp_set_col_bnds(this.#problem, j, GLP.DB, 0, 1);
    glpk._glp_init_smcp(this.#settings);
    glpk.setValue(this.#settings + SMCP.msg_lev, 0, "i32");
    glpk.setValue(this.#settings + SMCP.tol_bnd, 1e-11, "double");
    glpk.setValue(this.#settings + SMCP.tol_dj, 1e-12, "double");
  }

  /** Adds the row "form ≥ 0". */
  addRow({ indices, values, constant }: LinearForm): void {
    const glpk = this.#glpk;
    const row = (this.#rows = glpk._glp_add_rows(this.#problem, 1));
    indices.forEach((j, i) => {
      glpk.setValue(this.#indices + 4 * (i + 1), j + 1, "i32");
      glpk.setValue(this.#values + 8 * (i + 1), values[i], "double");
    });
    glpk._glp_set_mat_row(this.#problem, row, indices.length, this.#indices, this.#values);
    glpk._glp_set_row_bnds(this.#problem, row, GLP.LO, -constant, 0);
  }

  /** Whether the last solve left a row out of its basis: only such a row holds the optimum in place. */
  isBinding(row: number): boolean {
    return this.#glpk._glp_get_row_stat(this.#problem, row + 1) !== GLP.BS;
  }

  /** Later rows move up. The basis stays valid as long as none of these is binding. */
  removeRows(rows: readonly number[]): void {
    const glpk = this.#glpk;
    const list = Number(glpk._malloc(4 * (rows.length + 1)));
    rows.forEach((row, i) => glpk.setValue(list + 4 * (i + 1), row + 1, "i32"));
    if (rows.length > 0) glpk._glp_del_rows(this.#problem, rows.length, list);
    glpk._free(list);
    this.#rows -= rows.length;
  }

  setCosts(costs: Float64Array): void {
    costs.forEach((cost, j) => this.#glpk._glp_set_obj_coef(this.#problem, j + 1, cost));
  }

  /**
   * New costs leave the last basis primal feasible, and new rows leave it dual feasible. If the warm
   * start fails or cycles, starts once more from nothing. Returns whether it found an optimum.
   */
  solve(after: "costs" | "rows"): boolean {
    const glpk = this.#glpk;
    const attempt = (method: number): boolean => {
      glpk.setValue(this.#settings + SMCP.meth, method, "i32");
      glpk.setValue(this.#settings + SMCP.it_lim, 1000 + 10 * (this.#rows + this.#columns), "i32");
      const failure = glpk._glp_simplex(this.#problem, this.#settings);
      return failure === 0 && glpk._glp_get_status(this.#problem) === GLP.OPT;
    };
    if (attempt(after === "costs" ? GLP.PRIMAL : GLP.DUALP)) return true;
    glpk._glp_std_basis(this.#problem);
    return attempt(GLP.DUALP);
  }

  column(j: number): number {
    return this.#glpk._glp_get_col_prim(this.#problem, j + 1);
  }

  /** The multiplier z ≥ 0 of a row. */
  multiplier(row: number): number {
    return Math.max(0, -this.#glpk._glp_get_row_dual(this.#problem, row + 1));
  }

  dispose(): void {
    this.#glpk._glp_delete_prob(this.#problem);
    this.#glpk._free(this.#settings);
  }
}
