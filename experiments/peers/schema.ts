import { z } from "zod";
import { METHOD_NAMES } from "../../solver/index.js";

export const kindSchema = z.enum(["upper", "lower", "exact", "estimate"]);

const name = z
  .string()
  .regex(/^[^\s,]([^,]*[^\s,])?$/, "use a name without commas, and without spaces at its ends")
  .refine((name) => !METHOD_NAMES.some((own) => own === name), "a built-in method has this name")
  .describe("Its name in the CSV file, in figures and for --method.");

function hasGroup(pattern: string): boolean {
  try {
    // An empty alternative always matches, and so shows how many groups there are.
    return (new RegExp(`${new RegExp(pattern).source}|`).exec("")?.length ?? 0) > 1;
  } catch {
    return false;
  }
}

export const moduleSchema = z.strictObject({
  name,
  module: z
    .string()
    .describe("A JavaScript module, from this config's folder. It needs --allow-code."),
});

export const commandSchema = z.strictObject({
  name,
  command: z
    .array(z.string())
    .min(1)
    .describe(
      "A program and its arguments, with {uai} for the cell's file and {time} for its seconds. It needs --allow-code.",
    ),
  kind: kindSchema.describe("What its value is, in relation to log Z."),
  logZ: z
    .string()
    .refine(hasGroup, "expected a regular expression with a group, such as log Z = (\\S+)")
    .describe("A regular expression whose first group is the value. The last match counts."),
  base: z.literal(10).optional().describe("For a value that is a decimal logarithm."),
});

export type ModulePeer = z.infer<typeof moduleSchema>;
export type CommandPeer = z.infer<typeof commandSchema>;

/** Someone else's solver. */
export type Peer = ModulePeer | CommandPeer;
