import { formatNumber } from "../report/styles.js";
import type { OrbitGraph } from "../solver/index.js";
import { shape } from "./dom.js";

/** A larger graph is only listed, and so many of its orbits at most. */
const [MOST_NODES, MOST_EDGES, MOST_LINES] = [40, 200, 300];
/** Sizes in pixels. A circle that would be wider than `WIDEST` gives way to an arc diagram. */
const [NODE, LOOP, BEND, LETTER, ROW, WIDEST] = [24, 40, 40, 7, 22, 560];

/** A picture's parts, and the boxes that its labels take. */
interface Sketch {
  readonly parts: readonly SVGElement[];
  readonly labels: readonly Box[];
  readonly bounds: Box;
}

type Box = readonly [left: number, top: number, right: number, bottom: number];
type Coordinates = readonly [number, number];

const step = ([x, y]: Coordinates, angle: number, length: number): Coordinates => [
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

/** On a circle with every number, as in the paper, if all labels then stand clear of each other. */
export function drawGraph(graph: OrbitGraph): SVGElement | undefined {
  const { nodes, edges } = graph;
  if (nodes.length === 0 || nodes.length > MOST_NODES || edges.length > MOST_EDGES) {
    return undefined;
  }
  const circle = onCircle(graph);
  const overlap = (a: Box, b: Box): boolean =>
    a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
  const isClear =
    circle.bounds[2] - circle.bounds[0] <= WIDEST &&
    circle.labels.every((label, i) =>
      circle.labels.slice(i + 1).every((other) => !overlap(label, other)),
    );
  const {
    parts,
    bounds: [left, top, right, bottom],
  } = isClear ? circle : arcDiagram(graph);
  const [width, height] = [right - left, bottom - top];
  const look = { "font-family": "sans-serif", "font-size": 12, "text-anchor": "middle" };
  return shape(
    "svg",
    {
      viewBox: [left, top, width, height].join(" "),
      width,
      height,
      role: "img",
      "aria-label": "The lifted graph",
      ...look,
    },
    shape("rect", { x: left, y: top, width, height, fill: "white" }),
    ...parts,
  );
}

function edgeLine(d: string, rho: number, ...children: SVGElement[]): SVGElement {
  return shape(
    "path",
    { d, fill: "none", stroke: "#0072B2", "stroke-width": 1 + 3 * rho },
    ...children,
  );
}

/** One node orbit in each row, with its label to the left. Edges are arcs to the right, and tell their numbers when pointed at. */
function arcDiagram({ nodes, edges }: OrbitGraph): Sketch {
  const names = nodes.map(({ atom, size }) => `${atom} × ${formatNumber(size)}`);
  const rows = names.flatMap((name, node) => [
    shape("text", { x: -10, y: ROW * node + 4, "text-anchor": "end" }, name),
    shape("circle", { cx: 0, cy: ROW * node, r: 4, fill: "white", stroke: "#1a1a1a" }),
  ]);
  const drawn = new Map<string, number>();
  let reach = 0;
  const arcs = edges.map(({ ends, atoms, size, rho }) => {
    const [from, to] = ends.map((node) => ROW * node).sort((a, b) => a - b);
    const earlier = drawn.get(`${from} ${to}`) ?? 0;
    drawn.set(`${from} ${to}`, earlier + 1);
    const bulge = 28 + 9 * Math.sqrt(to - from) + 12 * earlier;
    const opening = from === to ? ROW : 0;
    reach = Math.max(reach, 0.75 * bulge);
    const title = shape(
      "title",
      {},
      `${atoms.join(" – ")}: ${formatNumber(size)}, ρ = ${formatNumber(rho)}`,
    );
    return edgeLine(
      `M0,${from}C${bulge},${from - opening} ${bulge},${to + opening} 0,${to}`,
      rho,
      title,
    );
  });
  const left = -LETTER * Math.max(...names.map(({ length }) => length)) - 16;
  return {
    parts: [...arcs, ...rows],
    labels: [],
    bounds: [left, -ROW, reach + 8, ROW * nodes.length],
  };
}

/** Node orbits on a circle, with their loops pointing outward and their parallel edges bent apart. */
function onCircle({ nodes, edges }: OrbitGraph): Sketch {
  const radius = nodes.length === 1 ? 0 : 50 + 22 * nodes.length + 3 * edges.length;
  const angles = nodes.map(
    (_, node) => 2 * Math.PI * (node / nodes.length - (nodes.length === 2 ? 0.5 : 0.25)),
  );
  const centres = angles.map((angle) => step([0, 0], angle, radius));
  const labels: Box[] = [];

  function caption([x, y]: Coordinates, lines: readonly string[], weight = "normal"): SVGElement {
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
    const path = edgeLine(d, rho);
    const numbers = [formatNumber(size), `ρ = ${formatNumber(rho)}`];
    const half = (LETTER * Math.max(...numbers.map(({ length }) => length))) / 2;
    labels.push([middle[0] - half, middle[1] - 13, middle[0] + half, middle[1] + 13]);
    return { path, text: caption(middle, numbers) };
  });
  const discs = nodes.flatMap(({ atom, size }, node) => {
    const [cx, cy] = centres[node];
    const rx = Math.max(NODE, (LETTER * atom.length) / 2 + 14);
    labels.push([cx - rx, cy - NODE, cx + rx, cy + NODE]);
    return [
      shape("ellipse", { cx, cy, rx, ry: NODE, fill: "white", stroke: "#1a1a1a" }),
      caption([cx, cy], [atom, formatNumber(size)], "bold"),
    ];
  });

  const side = (i: number): number[] => labels.map((label) => label[i]);
  const margin = 16;
  return {
    parts: [...lines.map(({ path }) => path), ...discs, ...lines.map(({ text }) => text)],
    labels,
    bounds: [
      Math.min(...side(0)) - margin,
      Math.min(...side(1)) - margin,
      Math.max(...side(2)) + margin,
      Math.max(...side(3)) + margin,
    ],
  };
}

function loop(centre: Coordinates, angle: number): { d: string; middle: Coordinates } {
  const reach = NODE + (Math.abs(Math.cos(angle)) + 1) * LOOP;
  const [out, back] = [-0.5, 0.5].map((turn) => step(centre, angle + turn, 1.5 * reach).join());
  return {
    d: `M${centre.join()}C${out} ${back} ${centre.join()}`,
    middle: step(centre, angle, reach + 16 + 26 * Math.abs(Math.cos(angle))),
  };
}

/** The label of a straight edge stands off its middle, where other diagonals would cross it. */
function arc(
  from: Coordinates,
  to: Coordinates,
  place: number,
): { d: string; middle: Coordinates } {
  const angle = Math.atan2(to[1] - from[1], to[0] - from[0]);
  const length = Math.hypot(to[1] - from[1], to[0] - from[0]);
  const bent = (share: number, bend: number): Coordinates =>
    step(step(from, angle, share * length), angle + Math.PI / 2, bend * BEND * place);
  return {
    d: `M${from.join()}Q${bent(0.5, 2.6).join()} ${to.join()}`,
    middle: bent(place === 0 ? 0.4 : 0.5, 1.3),
  };
}
