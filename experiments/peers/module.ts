import { pathToFileURL } from "node:url";
import { inspect } from "node:util";
import { z } from "zod";
import type { Question, Task } from "./answer.js";
import { kindSchema, type ModulePeer } from "./schema.js";

const resultSchema = z.object({
  logZ: z.number(),
  kind: kindSchema,
  gap: z.number().optional(),
  converged: z.boolean().optional(),
  iterations: z.number().optional(),
  marginals: z.record(z.string(), z.number()).optional(),
});

export async function moduleTask({ name, module }: ModulePeer, question: Question): Promise<Task> {
  const { default: solve } = (await import(pathToFileURL(module).href)) as { default?: unknown };
  if (typeof solve !== "function") throw new Error(`the default export of ${name} is no function`);
  // Other cells share the model, and must not see what the module does to it.
  const copy = structuredClone(question);
  return {
    async run() {
      const start = performance.now();
      const result = await (solve as (question: Question) => unknown)(copy);
      const ms = performance.now() - start;
      const { data, error } = resultSchema.safeParse(result, { reportInput: true });
      if (data) return { ...data, ms };
      const [{ path, input, message }] = error.issues;
      const what = path.length > 0 ? `${z.core.toDotPath(path)} = ` : "";
      throw new Error(
        `${name} returned ${what}${inspect(input).slice(0, 80)}, in place of { logZ, kind }: ${message}`,
      );
    },
  };
}
