import { formatNumber } from "../report/styles.js";
import type { OrbitGraph } from "../solver/index.js";
import { shape } from "./dom.js";

/** A larger graph is only listed, and so many of its orbits at most. */
const [MOST_NODES, MOST_EDGES, MOST_LINES] = [12, 30, 300];
const [NODE, LOOP, BEND, LETTER] = [24, 40, 40, 7];

type Point = readonly [number, number];

const step = ([x, y]: Point, angle: number, length: number): Point => [
  x + length * Math.cos(angle),
  y + length * Math.sin(angle),
];

export function orbitTable({ nodes, edges }: OrbitGraph): string[][] {
  return [
    ["Orbit", "Size", "ρ"],
    ...nodes.slice(0, MOST_LINES).map(({ atom, size }) => [atom, formatNumber(size), ""]),
    ...edges
      .slice(0, MOST_LINES)
      .map(({ atoms, size, rho }) => [atoms.join(" – "), formatNumber(size), formatNumber(rho)]),
  ];
}

/** Node orbits on a circle, with their loops pointing outward and their parallel edges bent apart. */
export function drawGraph({ nodes, edges }: OrbitGraph): SVGElement | undefined {
  if (nodes.length === 0 || nodes.length > MOST_NODES || edges.length > MOST_EDGES) {
    return undefined;
  }
  const radius = nodes.length === 1 ? 0 : 50 + 22 * nodes.length + 3 * edges.length;
  const angles = nodes.map(
    (_, node) => 2 * Math.PI * (node / nodes.length - (nodes.length === 2 ? 0.5 : 0.25)),
  );
  const centres = angles.map((angle) => step([0, 0], angle, radius));
  const corners: Point[] = [];

  function caption([x, y]: Point, lines: readonly string[], weight = "normal"): SVGElement {
    const half = (LETTER * Math.max(...lines.map(({ length }) => length))) / 2;
    corners.push([x - half, y - NODE], [x + half, y + NODE]);
    const spans = lines.map((line, i) =>
      shape(
        "tspan",
        {
          x,
          y: y + 4 + 14 * (i - (lines.length - 1) / 2),
          "font-weight": i === 0 ? weight : "normal",
        },
        line,
      ),
    );
    return shape(
      "text",
      { stroke: "white", "stroke-width": 4, "stroke-linejoin": "round", "paint-order": "stroke" },
      ...spans,
    );
  }

  const pairs = edges.map(({ ends }) => ends.toSorted((a, b) => a - b).join());
  const lines = edges.map(({ ends, size, rho }, edge) => {
    const [a, b] = ends.toSorted((a, b) => a - b);
    const fellows = pairs.flatMap((pair, other) => (pair === pairs[edge] ? other : []));
    const place = fellows.indexOf(edge) - (fellows.length - 1) / 2;
    const { d, middle } =
      a === b ? loop(centres[a], angles[a] + 1.1 * place) : arc(centres[a], centres[b], place);
    const path = shape("path", { d, fill: "none", stroke: "#0072B2", "stroke-width": 1 + 3 * rho });
    return { path, text: caption(middle, [formatNumber(size), `ρ = ${formatNumber(rho)}`]) };
  });
  const discs = nodes.flatMap(({ atom, size }, node) => {
    const [cx, cy] = centres[node];
    const rx = Math.max(NODE, (LETTER * atom.length) / 2 + 14);
    corners.push([cx - rx, cy], [cx + rx, cy]);
    return [
      shape("ellipse", { cx, cy, rx, ry: NODE, fill: "white", stroke: "#1a1a1a" }),
      caption([cx, cy], [atom, formatNumber(size)], "bold"),
    ];
  });

  const [left, top] = [0, 1].map((axis) => Math.min(...corners.map((corner) => corner[axis])) - 8);
  const [right, bottom] = [0, 1].map(
    (axis) => Math.max(...corners.map((corner) => corner[axis])) + 8,
  );
  const [width, height] = [right - left, bottom - top];
  return shape(
    "svg",
    {
      viewBox: [left, top, width, height].join(" "),
      width,
      height,
      "font-family": "sans-serif",
      "font-size": 12,
      "text-anchor": "middle",
    },
    shape("rect", { x: left, y: top, width, height, fill: "white" }),
    ...lines.map(({ path }) => path),
    ...discs,
    ...lines.map(({ text }) => text),
  );
}

function loop(centre: Point, angle: number): { d: string; middle: Point } {
  const reach = NODE + (Math.abs(Math.cos(angle)) + 1) * LOOP;
  const [out, back] = [-0.5, 0.5].map((turn) => step(centre, angle + turn, 1.5 * reach).join());
  return {
    d: `M${centre.join()}C${out} ${back} ${centre.join()}`,
    middle: step(centre, angle, reach + 16 + 26 * Math.abs(Math.cos(angle))),
  };
}

/** The label of a straight edge stands off its middle, where other diagonals would cross it. */
function arc(from: Point, to: Point, place: number): { d: string; middle: Point } {
  const angle = Math.atan2(to[1] - from[1], to[0] - from[0]);
  const length = Math.hypot(to[1] - from[1], to[0] - from[0]);
  const bent = (share: number, bend: number): Point =>
    step(step(from, angle, share * length), angle + Math.PI / 2, bend * BEND * place);
  return {
    d: `M${from.join()}Q${bent(0.5, 2.6).join()} ${to.join()}`,
    middle: bent(place === 0 ? 0.4 : 0.5, 1.3),
  };
}
