// The equation's free solutions, e^(r·x) along each axis with the coefficients frozen. Waves can resonate, and a solution
// that grows away from its condition magnifies the faintest load. A basis too short for them gives a smooth u that shows neither.
import { EPSILON, rangeOf } from '../../core/floats';
import { eig } from '../../linalg/eig';
import { type Basis, halfLength } from '../../spectral/basis';
import { zeroTensor } from '../../tensor/tensor';
import { missesLayer, missesWaves } from '../series/waves';
import { combined, entryAt, type Nodal, pureCoefficient, type ScaledEquation, type Term } from './coefficients';
import type { Condition, Direction } from './conditions';

/** With a larger real part of r, a wave dies to rounding on its way across [−1, 1]. */
const DAMPED = -Math.log(EPSILON) / 2;

/** What a basis must hold along one axis, mapped to [−1, 1]. */
export interface FreeSolutions {
  readonly wavenumber: number;
  /** The rate of growth away from the side whose condition fixes the solution. */
  readonly growth: number;
}

const greatest = (x: Nodal): number => (typeof x === 'number' ? x : rangeOf(x.data)[1]);

/** The reaction, less the most that compression takes along the other axes of order 4: a·ξ⁴ − b·ξ² ≥ −b²/4a. */
function leastReaction(terms: readonly Term[], directions: readonly Direction[], except?: number): Nodal {
  let reaction = pureCoefficient(terms, 0, 0);
  for (const [k, { order }] of directions.entries()) {
    if (order !== 4 || k === except) continue;
    const loss = combined(pureCoefficient(terms, k, 2), pureCoefficient(terms, k, 4), (b, a) =>
      b > 0 ? (b * b) / (4 * a) : 0,
    );
    reaction = combined(reaction, loss, (c, taken) => c - taken);
  }
  return reaction;
}

/** About the most that a negative reaction, compression or a Robin side that feeds u takes from a scaled eigenvalue. */
export function cancelling({ terms }: ScaledEquation, directions: readonly Direction[]): number {
  const isFed = directions.some(({ conditions }) => conditions.some(({ weights }) => weights[0] * weights[1] < 0));
  return Math.max(isFed ? 1 : 0, greatest(combined(leastReaction(terms, directions), -1, (c, sign) => c * sign)));
}

/** The nodes at which one of these is least or greatest. */
function extremeNodes(fields: readonly Nodal[]): Set<number> {
  const nodes = fields.flatMap((x) => (typeof x === 'number' ? [] : rangeOf(x.data).map((end) => x.data.indexOf(end))));
  return new Set(nodes.length > 0 ? nodes : [0]);
}

/** The roots of rᴺ + Σ lower[m]·rᵐ, by ascending real part. */
function rootsOf(lower: readonly number[]): { re: number; im: number }[] {
  const order = lower.length;
  const companion = zeroTensor([order, order]);
  for (const [m, value] of lower.entries()) {
    companion.data[(order - 1) * order + m] = -value;
    if (m > 0) companion.data[(m - 1) * order + m] = 1;
  }
  const { data, imag } = eig(companion, { vectors: false }).values;
  return Array.from(data, (re, i) => ({ re, im: imag?.[i] ?? 0 })).sort((r, s) => r.re - s.re);
}

/**
 * An equation without u and its first m − 1 derivatives leaves a polynomial free. These are the conditions of axis k that
 * are used up in fixing it, so that the others alone fix the mth derivative.
 */
function anchors(ratios: readonly Nodal[], directions: readonly Direction[], k: number): Condition[] {
  const all = directions.flatMap(({ conditions }) => conditions);
  for (let m = ratios.findIndex((ratio) => ratio !== 0); m > 0; m--) {
    const fixing = all.filter(({ weights }) => weights.slice(0, m).some(Boolean));
    if (fixing.length === m && fixing.every((one) => directions[k].conditions.includes(one))) return fixing;
  }
  return [];
}

/** For each axis, the worst of the nodes. `ellipticity` is the share of the leading terms that mixed derivatives leave. */
export function freeSolutions(
  { terms }: ScaledEquation,
  directions: readonly Direction[],
  ellipticity: number,
): FreeSolutions[] {
  return directions.map(({ order, conditions }, k) => {
    const share = order % 2 === 0 ? ellipticity : 1;
    const ratios = Array.from({ length: order }, (_, m) =>
      combined(
        m === 0 ? leastReaction(terms, directions, k) : pureCoefficient(terms, k, m),
        pureCoefficient(terms, k, order),
        (a, leading) => (leading === 0 ? 0 : Math.max(-1e100, Math.min(1e100, a / (share * leading)))),
      ),
    );
    const usedUp = anchors(ratios, directions, k);
    const lower = ratios.slice(usedUp.length);
    const fromBelow = conditions.filter((one) => one.side === 0 && !usedUp.includes(one)).length;
    let [wavenumber, growth] = [0, 0];
    for (const at of extremeNodes(lower)) {
      for (const [i, { re, im }] of rootsOf(lower.map((ratio) => entryAt(ratio, at))).entries()) {
        if (Math.abs(re) < DAMPED) wavenumber = Math.max(wavenumber, im);
        if (conditions.length > 0) growth = Math.max(growth, i < fromBelow ? re : -re);
      }
    }
    return { wavenumber, growth };
  });
}

/** Whether a basis is too short for them. `condition` is as for `missesWaves`. */
export function missesFreeSolutions(basis: Basis, { wavenumber, growth }: FreeSolutions, condition: number): boolean {
  const unit = halfLength(basis.interval);
  return missesWaves(basis, wavenumber / unit, Math.max(1, condition)) || missesLayer(basis, growth / unit);
}
