import { z } from "zod";
import { presentationSchema } from "../../report/presentation.js";
import { InputError } from "../../solver/index.js";
import { readText } from "../files/files.js";
import { parseJson } from "./json.js";
import { sweepSchema } from "./schema.js";

/** A config file: what to compute, and what to show of it. */
const configSchema = z.strictObject({
  $schema: z.string().optional(),
  ...presentationSchema.shape,
  ...sweepSchema.shape,
});

export type Config = z.infer<typeof configSchema>;

export function configJsonSchema(): object {
  return z.toJSONSchema(configSchema, { io: "input" });
}

/** `written` is the config before any default is filled in, and so the same under every version. */
export function readConfig(file: string): { config: Config; written: object } {
  const { value, positionOf } = parseJson(readText(file), file);
  const parsed = configSchema.safeParse(value, { reportInput: true });
  if (parsed.success) return { config: parsed.data, written: value as object };
  const { issues } = parsed.error;
  // A misspelt key also leaves the right one missing, and is the more useful of the two to hear.
  const { path, message } = explain(
    issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0],
  );
  const place = z.core.toDotPath(path);
  throw new InputError(place ? `${place}: ${message}` : message, positionOf(path));
}

function explain(issue: z.core.$ZodIssue): { path: PropertyKey[]; message: string } {
  const { path, input } = issue;
  if (issue.code === "unrecognized_keys") {
    return {
      path: [...path, issue.keys[0]],
      message: "unknown key; see docs/experiments.md for the keys of a config",
    };
  }
  if (issue.code === "invalid_union") {
    // Of the forms that a value may take, speak of the one whose type and keys it has.
    const isObject = typeof input === "object" && input !== null;
    const wrongType = ({ code, path }: z.core.$ZodIssue): boolean =>
      path.length === 0 && (code === "invalid_type" || (code === "invalid_value" && isObject));
    const strangeKeys = (issues: z.core.$ZodIssue[]): number =>
      issues.flatMap((inner) => (inner.code === "unrecognized_keys" ? inner.keys : [])).length;
    const [closest = issue.errors[0]] = issue.errors
      .filter((issues) => !issues.some(wrongType))
      .sort((a, b) => strangeKeys(a) - strangeKeys(b));
    const inner = explain({
      input,
      ...(closest.find(({ code }) => code === "unrecognized_keys") ?? closest[0]),
    } as z.core.$ZodIssue);
    return { path: [...path, ...inner.path], message: inner.message };
  }
  if (issue.code === "invalid_value") {
    return {
      path,
      message: `unknown value ${JSON.stringify(input)}; expected one of ${issue.values.join(", ")}`,
    };
  }
  return {
    path,
    message:
      input === undefined ? "this key is required" : issue.message.replace(/^Invalid input: /, ""),
  };
}
