import { isTextColumn } from "../../report/columns.js";
import { listedPanels, namedColumns, type Presentation } from "../../report/presentation.js";
import { InputError } from "../../solver/index.js";
import type { ExperimentPlan } from "./cells.js";
import { columnsOf, domainLabel } from "./columns.js";

/** Refuses a figure or a table that could not be made of the plan's results, before any cell runs. */
export function checkPresentation(
  file: string,
  presentation: Presentation,
  plan: ExperimentPlan,
): void {
  const columns = columnsOf(plan);
  const fail = (place: string, message: string): never => {
    throw new InputError(`${file}: ${place}: ${message}`);
  };
  const hasText = (column: string): boolean =>
    isTextColumn(column, plan.task) ||
    (column === "domain" &&
      plan.subjects.some((subject) =>
        subject.domains.some((domain) => typeof domainLabel(subject, domain) === "string"),
      )) ||
    plan.variants.some(
      ({ options }) => options?.[column] !== undefined && typeof options[column] !== "number",
    );

  for (const { place, column, isQuantity } of namedColumns(presentation)) {
    if (!columns.includes(column)) {
      fail(place, `unknown column ${column}; expected one of ${columns.join(", ")}`);
    }
    if (isQuantity && hasText(column)) fail(place, `${column} holds words, and this needs numbers`);
  }
  presentation.figures.forEach((figure, i) => {
    for (const { x, xScale = "linear" } of listedPanels(figure)) {
      if (x !== undefined && xScale !== "linear" && isTextColumn(x, plan.task)) {
        fail(`figures[${i}]`, `${x} holds words, which have no ${xScale} scale`);
      }
    }
  });
}
