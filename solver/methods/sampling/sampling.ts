import type { Method } from "../method.js";
import { annealing } from "./annealing.js";
import { onNetwork } from "./network.js";
import { onRelations } from "./relational.js";
import { simulation } from "./simulation.js";

export const sampling: Method = {
  kind: "estimate",
  takes: ["maxIterations", "time", "seed"],
  routes: [onRelations, onNetwork, annealing],
  simulation,
};
