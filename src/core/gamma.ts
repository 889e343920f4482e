/** B₂ₖ / (2k·(2k − 1)) for k = 1, 2, …: the terms of Stirling's series, in odd powers of 1/x. */
const STIRLING = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360, 1 / 156];

/** From here on, those terms reach rounding. */
const ASYMPTOTIC = 10;

/** Γ(x) for 0 < x < 140, to about 1e-14. */
export function gamma(x: number): number {
  let [shifted, product] = [x, 1];
  for (let k = 1; shifted < ASYMPTOTIC; k++) [shifted, product] = [x + k, product * shifted];
  const series = STIRLING.reduceRight((sum, term) => term + sum / shifted ** 2, 0) / shifted;
  return (Math.sqrt(2 * Math.PI) * shifted ** (shifted - 0.5) * Math.exp(-shifted) * Math.exp(series)) / product;
}
