const RATIO = (Math.sqrt(5) - 1) / 2;

/** Where a unimodal function is largest in the open interval (0, 1), to within the tolerance. */
export function goldenSection(f: (step: number) => number, tolerance: number): number {
  let [low, high] = [0, 1];
  let [left, right] = [1 - RATIO, RATIO];
  let [atLeft, atRight] = [f(left), f(right)];
  while (high - low > tolerance) {
    if (atLeft >= atRight) {
      high = right;
      right = left;
      atRight = atLeft;
      left = high - RATIO * (high - low);
      atLeft = f(left);
    } else {
      low = left;
      left = right;
      atLeft = atRight;
      right = low + RATIO * (high - low);
      atRight = f(right);
    }
  }
  return atLeft >= atRight ? left : right;
}
