// The full tensor basis. A state is held by its weighted values at the Gauss nodes, where the potential is diagonal: that is
// the polynomial through those values, taken of the coordinate matrices (Brumm, Lemma 1).
import { addScaled, scaledCopy, scaleMode, weighted } from '../../../tensor/arithmetic';
import { multiplyMode, multiplyModes, writeModeProduct } from '../../../tensor/mode-product';
import { frobeniusNorm, innerProduct } from '../../../tensor/norms';
import type { Action } from '../../../tensor/operator';
import { countEntries } from '../../../tensor/shape';
import { copyTensor, planesOf, Tensor } from '../../../tensor/tensor';
import { transpose } from '../../../tensor/unfold';
import { checkDenseGrid } from '../../box';
import { type Grid, sampleFormula } from '../../sampling';
import { Series } from '../../series/series';
import { complexField } from '../field';
import { sampleInitial } from '../initial';
import {
  basisOf,
  type GaussRule,
  gaussRuleOf,
  type HermiteSpace,
  harmonicAt,
  type Oscillator,
  type Placed,
} from './space';

/** Even points along an axis, closer than its nodes, at which the equation is checked. */
interface Lines {
  readonly points: Float64Array;
  /** The root of their spacing in ξ. */
  readonly root: number;
  /** From a state to its values at the points, times `root`. */
  readonly interpolation: Tensor;
}

/** The points checked along all lines of an axis together, if the lines are few: once, or at every step. */
const STATIC_POINTS = 2 ** 14;
const VARYING_POINTS = 2 ** 9;
const LONGEST_LINE = 2 ** 10;

/** How far in ξ the lines run beyond the last function's turning point. */
const MARGIN = 4;

/** The standard deviations of the potential that a state is taken to reach, and how many times that range a wall may rise. */
const DEVIATIONS = 8;
const HIGHEST_WALL = 1e3;

function linesOf(axis: Oscillator, { synthesis }: GaussRule, wanted: number): Lines {
  const size = synthesis.shape[0];
  const count = Math.max(2 * size + 24, Math.min(LONGEST_LINE, Math.floor(wanted)));
  const reach = Math.sqrt(2 * size) + MARGIN;
  const spacing = (2 * reach) / count;
  const points = new Float64Array(count).map((_, i) => axis.centre + axis.unit * ((i + 0.382) * spacing - reach));
  const root = Math.sqrt(spacing);
  return {
    points,
    root,
    interpolation: scaledCopy(root, multiplyMode(basisOf(axis, size).evaluation(points), synthesis, 1)),
  };
}

/** The kinetic energy of an axis: its oscillator, less that oscillator's potential at the nodes. */
function kineticMatrix(axis: Oscillator, { nodes, synthesis }: GaussRule): Tensor {
  const levels = nodes.map((_, k) => axis.quantum * (k + 0.5));
  const matrix = multiplyMode(scaleMode(copyTensor(synthesis), levels, 1), synthesis, 1);
  for (const [i, x] of nodes.entries()) matrix.data[i * nodes.length + i] -= harmonicAt(axis, x);
  return matrix;
}

/** A copy of values on a grid, less a function of the coordinate of one mode. */
function lessAlong({ shape, data }: Tensor, k: number, terms: Float64Array): Float64Array {
  const stride = countEntries(shape, k + 1);
  const result = data.slice();
  for (let at = 0, i = 0; at < data.length; i = (i + 1) % terms.length) {
    for (const end = at + stride; at < end; at++) result[at] -= terms[i];
  }
  return result;
}

const replaced = <T>(list: readonly T[], k: number, entry: T): T[] => list.map((own, j) => (j === k ? entry : own));

function weightedInitial({ initial }: Placed, grid: Grid, roots: Grid): Tensor {
  return roots.reduce((values, factors, k) => scaleMode(values, factors, k), sampleInitial(initial, grid));
}

/** The mean potential in a state of norm 1, and a range about it that holds the state's energies. */
function energiesOf(state: Tensor, potential: Float64Array, quickest: number): { mean: number; range: number } {
  const image = weighted(state, potential);
  const mean = innerProduct(state, image).re;
  addScaled(-mean, state, image);
  return { mean, range: quickest + DEVIATIONS * frobeniusNorm(image) };
}

/** Cuts off, in place, walls that are far too high for the wave to enter. They would only add stiffness and rounding errors. */
function levelled(potential: Tensor, start: Tensor, quickest: number): Tensor {
  const inverse = 1 / frobeniusNorm(start);
  if (!Number.isFinite(inverse)) return potential;
  const { mean, range } = energiesOf(scaledCopy(inverse, start), potential.data, quickest);
  potential.data.set(potential.data.map((value) => Math.min(value, mean + HIGHEST_WALL * range)));
  return potential;
}

/** The problem on n[k] functions along axis k. A product with H costs O(Σn·Πn), in matrix products. Throws `TOO_LARGE`. */
export function fullSpace(problem: Placed, n: readonly number[]): HermiteSpace {
  checkDenseGrid(n);
  const { axes, potentialAt, isStatic, run } = problem;
  const bases = axes.map((axis, k) => basisOf(axis, n[k]));
  const rules = bases.map(gaussRuleOf);
  const [grid, roots] = [rules.map(({ nodes }) => nodes), rules.map((rule) => rule.roots)];
  const kinetic = axes.map((axis, k) => kineticMatrix(axis, rules[k]));
  const analyses = rules.map(({ synthesis }) => transpose(synthesis));
  const share = (isStatic ? STATIC_POINTS : VARYING_POINTS) / countEntries(n);
  const lines = axes.map((axis, k) => linesOf(axis, rules[k], share * n[k]));
  const start = weightedInitial(problem, grid, roots);

  const startErrors = lines.map(({ points, root, interpolation }, k) => {
    const lacking = weightedInitial(
      problem,
      replaced(grid, k, points),
      replaced(
        roots,
        k,
        points.map(() => root),
      ),
    );
    const size = frobeniusNorm(lacking);
    writeModeProduct(-1, start, interpolation, k, 1, lacking);
    return size > 0 ? frobeniusNorm(lacking) / size : 0;
  });

  const quickest = axes.reduce((sum, { quantum }, k) => sum + quantum * n[k], 2 / (run[1] - run[0]));
  const fixed = isStatic ? levelled(sampleFormula(potentialAt(run[0]), grid), start, quickest) : undefined;
  const onNodes = (t: number): Tensor => fixed ?? sampleFormula(potentialAt(t), grid);

  const hamiltonian = (t: number): Action => {
    const potential = onNodes(t).data;
    return (x, y) => {
      const targets = planesOf(y);
      for (const [plane, source] of planesOf(x).entries()) {
        const target = targets[plane];
        for (let i = 0; i < source.length; i++) target[i] = potential[i] * source[i];
      }
      for (const [k, matrix] of kinetic.entries()) writeModeProduct(1, x, matrix, k, 1, y);
    };
  };

  /** For each axis, the potential on its lines. Less the axis's own, it is the only part of H that leads out of the basis. */
  const linesAt = (t: number) => {
    const values = onNodes(t);
    const along = lines.map(({ points }, k) => {
      const harmonic = (x: number): number => harmonicAt(axes[k], x);
      const whole = sampleFormula(potentialAt(t), replaced(grid, k, points));
      return {
        whole: whole.data,
        atNodes: lessAlong(values, k, grid[k].map(harmonic)),
        onLines: lessAlong(whole, k, points.map(harmonic)),
      };
    });
    return { values: values.data, along };
  };
  let sampled: ReturnType<typeof linesAt> | undefined;
  const defects = (state: Tensor, t: number): number[] => {
    if (!sampled || !isStatic) sampled = linesAt(t);
    const { mean, range } = energiesOf(state, sampled.values, quickest);
    return sampled.along.map(({ whole, atNodes, onLines }, k) => {
      const { interpolation } = lines[k];
      const defect = weighted(multiplyMode(state, interpolation, k), onLines);
      addScaled(-1, multiplyMode(weighted(state, atNodes), interpolation, k), defect);
      // Deep in a wall, what a defect adds is turned away at once, and does not add up.
      return frobeniusNorm(
        weighted(
          defect,
          whole.map((value) => range / Math.max(range, value - mean)),
        ),
      );
    });
  };

  const view: HermiteSpace['view'] = (state) => {
    const [re, im] = planesOf(multiplyModes(state, analyses)).map(
      (plane) => new Series({ bases, coefficients: new Tensor(n, plane) }),
    );
    return complexField(re, im);
  };
  const meanOf = (state: Tensor): number[] =>
    axes.map(({ centre, unit }, k) => {
      const coordinates = grid[k].map((x) => (x - centre) / unit);
      return innerProduct(state, scaleMode(copyTensor(state), coordinates, k)).re;
    });
  return { start, startErrors, hamiltonian, defects, view, meanOf };
}
