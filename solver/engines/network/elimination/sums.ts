/** Entry t of a message, with the value x of the bucket's variable, lies at x · width + t. */
export interface Tile {
  readonly tile: Float64Array;
  readonly values: number;
  readonly width: number;
}

/** A term this many nats below another cannot show in their sum. */
const NEGLIGIBLE = 40;

/** out[at + t] = Σ_x tile, in scaled arithmetic. */
export function plainSum({ tile, values, width }: Tile, out: Float64Array, at: number): void {
  for (let t = 0; t < width; t++) out[at + t] = tile[t] + tile[width + t];
  for (let x = 2, i = 2 * width; x < values; x++) {
    for (let t = 0; t < width; t++) out[at + t] += tile[i++];
  }
}

/** out[at + t] = max_x tile. */
export function plainMaximum({ tile, values, width }: Tile, out: Float64Array, at: number): void {
  for (let t = 0; t < width; t++) {
    out[at + t] = tile[t] > tile[width + t] ? tile[t] : tile[width + t];
  }
  for (let x = 2, i = 2 * width; x < values; x++) {
    for (let t = 0; t < width; t++, i++) if (tile[i] > out[at + t]) out[at + t] = tile[i];
  }
}

/** out[at + t] = w ln Σ_x exp(tile / w): the power sum of Hölder's inequality. */
export function powerSum(
  { tile, values, width }: Tile,
  w: number,
  out: Float64Array,
  at: number,
): void {
  const reach = NEGLIGIBLE * w;
  const inverse = 1 / w;
  for (let t = 0; t < width; t++) {
    let top = tile[t];
    let best = t;
    for (let i = t + width, end = values * width; i < end; i += width) {
      if (tile[i] > top) top = tile[(best = i)];
    }
    let rest = 0;
    for (let i = t, end = values * width; i < end; i += width) {
      if (i !== best && top - tile[i] < reach) rest += Math.exp((tile[i] - top) * inverse);
    }
    out[at + t] = rest > 0 ? top + w * Math.log(1 + rest) : top;
  }
}

/** Multiplies a scaled tile by a ratio for each t. `sums[x]` gets the totals. */
export function plainBeliefs(
  { tile, values, width }: Tile,
  ratios: Float64Array,
  sums: Float64Array,
): void {
  for (let x = 0, i = 0; x < values; x++) {
    let total = 0;
    for (let t = 0; t < width; t++) total += tile[i++] *= ratios[t];
    sums[x] = total;
  }
}

/** Turns logarithms into beliefs: P(x | t) ∝ exp(tile / w) times the belief in t. Returns the tile's share of H(x | t). */
export function powerBeliefs(
  { tile, values, width }: Tile,
  w: number,
  above: Float64Array,
  at: number,
  sums: Float64Array,
  withEntropy: boolean,
): number {
  const end = values * width;
  const inverse = 1 / w;
  let entropy = 0;
  for (let x = 0; x < values; x++) sums[x] = 0;
  for (let t = 0; t < width; t++) {
    let top = -Infinity;
    for (let i = t; i < end; i += width) if (tile[i] > top) top = tile[i];
    const mass = top > -Infinity ? above[at + t] : 0;
    let total = 0;
    let energy = 0;
    for (let i = t; i < end; i += width) {
      const exponent = (tile[i] - top) * inverse;
      const weight = mass > 0 && exponent > -700 ? (exponent === 0 ? 1 : Math.exp(exponent)) : 0;
      if (weight > 0) energy += weight * exponent;
      total += tile[i] = weight;
    }
    if (total === 0) continue;
    for (let x = 0, i = t, scale = mass / total; x < values; x++, i += width) {
      sums[x] += tile[i] *= scale;
    }
    if (withEntropy && mass > 1e-12) entropy += mass * (Math.log(total) - energy / total);
  }
  return entropy;
}
