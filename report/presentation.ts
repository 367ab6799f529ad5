import { z } from "zod";

const cell = z.union([z.string(), z.number()]);

const where = z
  .record(
    z.string(),
    z.union([
      cell,
      z.array(cell),
      z.strictObject({ min: z.number().optional(), max: z.number().optional() }),
    ]),
  )
  .describe("For each column, the value, values or range to keep.");

const scale = z.enum(["linear", "log", "symlog"]).default("linear");

const figure = z.strictObject({
  name: z
    .string()
    .regex(/^[\p{L}\p{N}_-]{1,60}$/u, "use up to 60 letters, digits, - and _")
    .optional()
    .describe("Follows the experiment's name in the figure's file names."),
  title: z.string().optional(),
  caption: z.string().optional(),
  x: z.string().describe("A column of the CSV file."),
  y: z.string().describe("A column of the CSV file."),
  color: z
    .string()
    .optional()
    .describe("A column. With it, the figure is a heat map over x and y."),
  where: where.optional(),
  each: z.string().optional().describe("A column: draws one figure for each of its values."),
  minus: z
    .union([z.literal("best"), where])
    .optional()
    .describe(
      'The row to subtract at each point. "best" is exact if there is one, else the least upper bound.',
    ),
  band: z
    .boolean()
    .optional()
    .describe("Shades what lies between the best lower and the best upper bound at each point."),
  absolute: z.boolean().optional(),
  min: z.number().optional().describe("Lower values are drawn at this one."),
  max: z.number().optional().describe("Higher values are drawn at this one."),
  xLabel: z.string().optional(),
  yLabel: z.string().optional(),
  colorLabel: z.string().optional(),
  xScale: scale,
  yScale: scale,
});

const table = z.strictObject({
  title: z.string().optional(),
  columns: z.string().describe("The column whose values run across the table."),
  value: z.string(),
  where: where.optional(),
});

const ratio = z.strictObject({
  title: z.string(),
  value: z.string().default("ms"),
  of: where,
  to: where.describe(
    "Each row of `of` is divided by the row that differs from it in these columns.",
  ),
});

/** The part of a config that says what to show. */
export const presentationSchema = z.object({
  title: z.string().optional(),
  description: z.string().optional(),
  figures: z.array(figure).default([]),
  tables: z.array(table).default([]),
  ratios: z.array(ratio).default([]).describe("Geometric means of ratios between rows."),
});

export type Presentation = z.infer<typeof presentationSchema>;
export type Figure = z.infer<typeof figure>;
export type TableRequest = z.infer<typeof table>;
export type RatioRequest = z.infer<typeof ratio>;
export type Where = z.infer<typeof where>;

/** The columns that a presentation names, each with its place in the config. */
export function namedColumns({ figures, tables, ratios }: Presentation): [string, string][] {
  const at = (
    list: string,
    i: number,
    ...names: (string | Where | undefined)[]
  ): [string, string][] =>
    names
      .flatMap((name) => (typeof name === "object" ? Object.keys(name) : (name ?? [])))
      .map((name) => [`${list}[${i}]`, name]);
  return [
    ...figures.flatMap((f, i) =>
      at(
        "figures",
        i,
        f.x,
        f.y,
        f.color,
        f.each,
        f.where,
        f.minus === "best" ? undefined : f.minus,
      ),
    ),
    ...tables.flatMap((t, i) => at("tables", i, t.columns, t.value, t.where)),
    ...ratios.flatMap((r, i) => at("ratios", i, r.value, r.of, r.to)),
  ];
}
