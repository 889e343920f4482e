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

/** The problem on n[k] functions along axis k. A product with H costs O(Σn·Πn), in matrix products. Throws `TOO_LARGE`. */
export function fullSpace(problem: Placed, n: readonly number[]): HermiteSpace {
  checkDenseGrid(n);
  const { axes, potentialAt, isStatic } = problem;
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

  const fixed = isStatic ? sampleFormula(potentialAt(problem.start), grid) : undefined;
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

  /** For each axis, the potential less the axis's own, at the nodes and on its lines. Only that part leads out of the basis. */
  const anharmonicAt = (t: number): Float64Array[][] => {
    const values = onNodes(t);
    return lines.map(({ points }, k) => {
      const harmonic = (x: number): number => harmonicAt(axes[k], x);
      const onLines = sampleFormula(potentialAt(t), replaced(grid, k, points));
      return [lessAlong(values, k, grid[k].map(harmonic)), lessAlong(onLines, k, points.map(harmonic))];
    });
  };
  let anharmonic: Float64Array[][] | undefined;
  const defects = (state: Tensor, t: number): number[] => {
    if (!anharmonic || !isStatic) anharmonic = anharmonicAt(t);
    return anharmonic.map(([atNodes, onLines], k) => {
      const { interpolation } = lines[k];
      const defect = weighted(multiplyMode(state, interpolation, k), onLines);
      addScaled(-1, multiplyMode(weighted(state, atNodes), interpolation, k), defect);
      return frobeniusNorm(defect);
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
