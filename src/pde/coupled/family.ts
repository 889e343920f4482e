// The blocks that diagonalization leaves of a system. With all axes diagonalized they are A + μᵢ·B₀ + μⱼ·B₁ + …; a coupled
// axis turns each entry into a Galerkin matrix along it.
import { halfLength } from '../../spectral/basis';
import type { GalerkinAxis } from '../../spectral/galerkin-axis';
import { scaledCopy } from '../../tensor/arithmetic';
import { multiplyMode } from '../../tensor/mode-product';
import { transposeOperand } from '../../tensor/operand';
import { countEntries } from '../../tensor/shape';
import { Tensor } from '../../tensor/tensor';
import type { Family } from './block';
import type { Coefficients } from './coefficients';
import { Layout, type Piece } from './layout';
import { constantMultiplier, type Multiplier } from './multiplier';
import { type Square, squareOf } from './system';

/** Sweeps of the fit in `fieldUnits`, which need be right only to a few powers of ten. */
const BALANCING_SWEEPS = 32;

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/**
 * Units for the fields that bring the entries of the operator nearest to 1, in the least squares of their logarithms, after
 * Curtis and Reid, "On the automatic scaling of matrices for Gaussian elimination". They undo the user's choice of units.
 */
function fieldUnits({ reaction, diffusion }: Coefficients, axes: readonly GalerkinAxis[]): number[] {
  const logs = squareOf(reaction.length, (r, s) =>
    Math.log2(
      diffusion.reduce((sum, b, k) => sum + b[r][s].size / halfLength(axes[k].interval) ** 2, reaction[r][s].size),
    ),
  );
  const negatedMean = (values: number[]): number => {
    const finite = values.filter(Number.isFinite);
    return finite.reduce((sum, value) => sum - value / finite.length, 0);
  };
  let columns = logs.map(() => 0);
  for (let sweep = 0; sweep < BALANCING_SWEEPS; sweep++) {
    const rows = logs.map((row) => negatedMean(row.map((entry, s) => entry + columns[s])));
    columns = columns.map((_, s) => negatedMean(logs.map((row, r) => row[s] + rows[r])));
  }
  return columns.map((exponent) => 2 ** Math.round(exponent));
}

/** The matrix of a coefficient between the test functions of one line and the trial functions of another. */
function massOf({ factor }: Multiplier, test?: GalerkinAxis, trial?: GalerkinAxis): Tensor {
  if (!test || !trial) return new Tensor([1, 1], Float64Array.of(factor as number));
  const products =
    typeof factor === 'number'
      ? scaledCopy(factor, trial.trial.toDense())
      : multiplyMode(factor.matrix, transposeOperand(trial.trial), 1);
  return multiplyMode(products, transposeOperand(test.trial), 0);
}

function piecesOf(matrix: Square<Multiplier>, make: (entry: Multiplier, r: number, s: number) => Tensor): Piece[] {
  return matrix.flatMap((row, equation) =>
    row.flatMap((entry, field) => (entry.size === 0 ? [] : { equation, field, matrix: make(entry, equation, field) })),
  );
}

/** The load of a function whose coefficients follow no pattern. */
function probeOf(line: GalerkinAxis | undefined): Float64Array {
  if (!line) return Float64Array.of(1);
  const { size } = line.basis;
  const coefficients = new Float64Array(size).map((_, i) => Math.cos(GOLDEN_ANGLE * i * i));
  return multiplyMode(new Tensor([size], coefficients), transposeOperand(line.trial), 0).data;
}

/** The blocks, in the order of the modes of the other axes than `coupled`. `axes` has those of each field. */
export function familyOf(coefficients: Coefficients, axes: Square<GalerkinAxis>, coupled?: number): Family {
  const { reaction, diffusion } = coefficients;
  const lines = axes.map((own) => (coupled === undefined ? undefined : own[coupled]));
  const masses = (matrix: Square<Multiplier>): Piece[] =>
    piecesOf(matrix, (entry, r, s) => massOf(entry, lines[r], lines[s]));
  // B of the coupled axis is constant, and ties only fields that have the same trial functions.
  const stiffnesses = (k: number): Piece[] =>
    piecesOf(diffusion[k], ({ factor }, r) => scaledCopy(factor as number, axes[r][k].trialStiffness().toDense()));
  const terms = [...diffusion.map((b, k) => (k === coupled ? stiffnesses(k) : masses(b))), masses(reaction)];
  const gram = masses(squareOf(axes.length, (r, s) => constantMultiplier(r === s ? 1 : 0)));
  const layout = new Layout(
    lines.map((line) => line?.size ?? 1),
    [...terms.flat(), ...gram],
  );
  const spread = (r: number, valueAt: (i: number) => number, target: Float64Array): Float64Array => {
    for (const [i, slot] of layout.slots[r].entries()) target[slot] = valueAt(i);
    return target;
  };
  const units = new Float64Array(layout.order);
  for (const [r, unit] of fieldUnits(coefficients, axes[0]).entries()) spread(r, () => unit, units);
  const spectra = axes[0].map((axis, k) => (k === coupled ? Float64Array.of(1) : axis.modes().values));
  return {
    layout,
    count: countEntries(spectra.map(({ length }) => length)),
    terms: terms.map((pieces) => layout.band(pieces)),
    gram: layout.band(gram),
    units,
    probes: lines.map(probeOf).map((probe, r) => spread(r, (i) => probe[i], new Float64Array(layout.order))),
    weigh(block, weights) {
      weights[spectra.length] = 1;
      for (let k = spectra.length - 1, rest = block; k >= 0; k--) {
        const values = spectra[k];
        weights[k] = values[rest % values.length];
        rest = Math.floor(rest / values.length);
      }
    },
  };
}
