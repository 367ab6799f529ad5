import type { DomainOption } from "../../solver/index.js";
import type { SweepConfig, SweptValues } from "./schema.js";

/** What the command line puts in place of the config's own keys. Its paths start from the user's folder. */
export interface Overrides {
  readonly models?: readonly string[];
  readonly expected?: string;
  readonly domains?: readonly DomainOption[];
  readonly methods?: readonly string[];
  readonly optimizers?: SweepConfig["optimizers"];
  readonly params?: Readonly<Record<string, SweptValues>>;
}
