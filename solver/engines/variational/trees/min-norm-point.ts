import { dot, range } from "../../../support/numeric.js";

/** Multiplications after which the search settles for the point that it has. */
const BUDGET = 3e8;

/**
 * Wolfe's algorithm: the point of least Σ metric · x² in a polytope. `lowestVertex(x)` is a vertex
 * of least inner product with x in that metric. The result is a convex mixture of such vertices,
 * so it lies in the polytope however early the search stops.
 */
export function minNormPoint(
  metric: Float64Array,
  lowestVertex: (point: Float64Array) => Float64Array,
): Float64Array {
  const scale = metric.map(Math.sqrt);
  const embed = (point: Float64Array): Float64Array => point.map((value, i) => value * scale[i]);
  let point = lowestVertex(new Float64Array(metric.length));
  let corral: Member[] = [{ vertex: point, embedded: embed(point), share: 1 }];

  for (let work = 0; work < BUDGET;) {
    const vertex = lowestVertex(point);
    const x = embed(point);
    const embedded = embed(vertex);
    if (
      dot(
        x,
        x.map((value, i) => value - embedded[i]),
      ) <=
      1e-15 * dot(x, x)
    ) {
      break;
    }
    corral.push({ vertex, embedded, share: 0 });
    work += 200 * metric.length;

    // Move towards the least point of the affine hull, dropping each vertex whose share runs out.
    for (;;) {
      work += 4 * metric.length * corral.length * corral.filter(({ axis }) => !axis).length;
      const target = affineMinimum(corral);
      if (!target) return point;
      const reach = corral.map(({ share }, i) =>
        target[i] < 0 ? share / (share - target[i]) : Infinity,
      );
      const step = Math.min(1, ...reach);
      corral.forEach((member, i) => (member.share += step * (target[i] - member.share)));
      const spent = reach.indexOf(step);
      if (spent < 0) break;
      if (spent === corral.length - 1 && step === 0) return point;
      corral = corral.flatMap((member, i) =>
        i < spent ? member : i > spent ? { ...member, axis: undefined } : [],
      );
    }
    point = mixture(corral);
  }
  return point;
}

interface Member {
  readonly vertex: Float64Array;
  /** The vertex in coordinates where the metric is Euclidean. */
  readonly embedded: Float64Array;
  share: number;
  /** Its column of the QR factorisation of the differences to the first member. */
  axis?: { readonly q: Float64Array; readonly r: readonly number[] };
}

function mixture(corral: readonly Member[]): Float64Array {
  const total = corral.reduce((all, { share }) => all + Math.max(share, 0), 0);
  const point = new Float64Array(corral[0].vertex.length);
  for (const { vertex, share } of corral) addMultiple(point, Math.max(share, 0) / total, vertex);
  return point;
}

/** The shares of the least point in the affine hull, or undefined if the members are dependent. */
function affineMinimum(corral: readonly Member[]): number[] | undefined {
  const [{ embedded: origin }, ...others] = corral;
  const axes: NonNullable<Member["axis"]>[] = [];
  for (const member of others) {
    member.axis ??= orthogonalize(
      member.embedded.map((value, i) => value - origin[i]),
      axes,
    );
    if (!member.axis) return undefined;
    axes.push(member.axis);
  }
  const shares = axes.map(({ q }) => -dot(q, origin));
  for (const k of range(axes.length).reverse()) {
    shares[k] /= axes[k].r[k];
    for (let j = 0; j < k; j++) shares[j] -= axes[k].r[j] * shares[k];
  }
  return [shares.reduce((rest, share) => rest - share, 1), ...shares];
}

/** Gram–Schmidt, done twice because orbit sizes differ by many orders of magnitude. */
function orthogonalize(q: Float64Array, axes: readonly { q: Float64Array }[]): Member["axis"] {
  const length = Math.sqrt(dot(q, q));
  const r = axes.map(() => 0);
  for (let pass = 0; pass < 2; pass++) {
    axes.forEach((axis, j) => {
      const along = dot(axis.q, q);
      r[j] += along;
      addMultiple(q, -along, axis.q);
    });
  }
  const rest = Math.sqrt(dot(q, q));
  return rest > 1e-14 * length ? { q: q.map((value) => value / rest), r: [...r, rest] } : undefined;
}

function addMultiple(target: Float64Array, factor: number, source: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * source[i];
}
