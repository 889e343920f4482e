// −d²/dx² on a Galerkin axis, applied and inverted in O(n), after Shi, "Tensor Computations with Dimensionality
// Manipulations". Between Dirichlet ends the trial functions are (1 − x²)·C⁽³ᐟ²⁾ₖ, up to scale. With their Legendre
// coefficients as the columns of T, the stiffness K is diagonal and the mass M = TᵀT has five diagonals.
//
// The operator is T·M⁻¹·K·M⁻¹·Tᵀ, on Legendre coefficients and not on trial weights. It is then symmetric with no mass,
// and the norm in which ranks are cut is that of the function. What the trial space lacks gets an eigenvalue of its own.
import { realPart } from '../../core/complex';
import type { ShiftedOperator } from '../../equations/adi/callback';
import { withScratch } from '../../kernel/scratch';
import { type ShiftedSystem, shiftedSystem } from '../../linalg/shifted';
import type { End, Interval } from '../../spectral/axis';
import { halfLength } from '../../spectral/basis';
import { endRatio, type GalerkinAxis, galerkinAxis } from '../../spectral/galerkin-axis';
import { type Ratios, TrialSpace } from '../../spectral/trial-space';
import { addScaled, scaledCopy } from '../../tensor/arithmetic';
import { multiplyMode } from '../../tensor/mode-product';
import { forEachNonzero, transposeOperand } from '../../tensor/operand';
import { compressTriplets, type SparseMatrix } from '../../tensor/sparse';
import { copyTensor, type Tensor } from '../../tensor/tensor';
import { loadColumns, storeMatrix } from '../../tensor/transfer';
import { fold, unfold } from '../../tensor/unfold';
import { diagonalTerm, type Term } from '../low-rank/kronecker-sum';
import { singular } from '../solvability';

/** One axis's part of −Δ, on the coefficients of its basis. */
export interface AxisTerm {
  /** The least eigenvalue. */
  readonly least: number;
  /** On a floating axis, at most the least eigenvalue but that of the constant. */
  readonly gap: number;
  /** −d²/dx² + shift. If `isRaised`, the constant of a floating axis has the eigenvalue `gap` in place of 0. */
  shifted(shift: number, isRaised?: boolean): Term;
  /** The orthogonal projection on the trial space, along one mode of an array. */
  project(array: Tensor, mode: number): Tensor;
}

type Entry = readonly [row: number, col: number, value: number];

/** So many unknowns give the least eigenvalue to rounding, unless a feeding end confines its mode to a layer. */
const PILOT_SIZE = 24;

function entriesOf(matrix: Tensor | SparseMatrix): Entry[] {
  const entries: Entry[] = [];
  forEachNonzero(matrix, (i, j, value) => entries.push([i, j, value]));
  return entries;
}

const matrixOf = (rows: number, cols: number, entries: readonly Entry[]): SparseMatrix =>
  compressTriplets(
    [rows, cols],
    entries.map(([i]) => i),
    entries.map(([, j]) => j),
    Float64Array.from(entries, ([, , value]) => value),
  );

/** weight·tᵀ·t, for row i of a matrix as t. */
function rowSquared({ rowStart, columns, values }: SparseMatrix, i: number, weight: number): Entry[] {
  const places = Array.from({ length: rowStart[i + 1] - rowStart[i] }, (_, p) => rowStart[i] + p);
  return places.flatMap((p) => places.map((q): Entry => [columns[p], columns[q], weight * (values[p] * values[q])]));
}

/** The entries of T and K on [−1, 1]. */
function trialEntries(space: TrialSpace, [lower, upper]: Ratios): { functions: Entry[]; energies: Entry[] } {
  const [functions, energies] = [entriesOf(space.functions), entriesOf(space.stiffness())];
  if (space.hatSides.length < 2 || Math.max(Math.abs(lower), Math.abs(upper)) > 1) return { functions, energies };
  // Two hats would lose the small energy of a constant to cancellation. The first two polynomials span the same lines.
  const [mean, tilt] = [(lower + upper) / 2, (Math.sqrt(3) * (upper - lower)) / 2];
  const beyondHats = ([, col]: Entry): boolean => col >= 2;
  return {
    functions: [[0, 0, 1], [1, 1, 1], ...functions.filter(beyondHats)],
    energies: [[0, 0, mean], [0, 1, tilt], [1, 0, tilt], [1, 1, 3 + 3 * mean], ...energies.filter(beyondHats)],
  };
}

/** (α·K + β·M)⁻¹·B. */
function solvePencil(pencil: ShiftedSystem, alpha: number, beta: number, b: Tensor): Tensor {
  return withScratch(() => {
    const factors = pencil.factor(alpha, beta);
    if (!factors) throw singular('the equations of one axis have a zero pivot');
    const columns = loadColumns(b);
    factors.solve(columns);
    return storeMatrix(columns);
  });
}

/** Bounds on the eigenvalues. The upper one joins Schmidt's bound on a polynomial's derivative and that on its end values. */
function spectrumOf(axis: GalerkinAxis, ratios: Ratios, isHomogeneous: boolean): Interval {
  const { size } = axis.basis;
  const pilotSize = Math.ceil(PILOT_SIZE + 8 * Math.sqrt(-Math.min(0, ...ratios)));
  const pilot = galerkinAxis(axis.interval, axis.ends, Math.min(size - 2, pilotSize), isHomogeneous);
  const ofEnds = ratios.reduce((sum, r) => (r > 0 && r < Infinity ? sum + (r * size ** 2) / 2 : sum), 0);
  const isStrong = isHomogeneous && ratios.every((r) => r >= 0);
  // A function that meets a stiff condition is small at that end.
  const most = (size + 1) ** 4 / 9 + (isStrong ? Math.min(ofEnds, size ** 4) : ofEnds);
  return [Math.min(...pilot.modes().values), most / halfLength(axis.interval) ** 2];
}

function legendreTerm(axis: GalerkinAxis, ends: readonly [End, End], isHomogeneous: boolean): AxisTerm {
  const { interval, basis } = axis;
  const ratios: Ratios = [endRatio(ends[0], interval), endRatio(ends[1], interval)];
  const space = new TrialSpace(basis.size - 2, ratios, isHomogeneous && ratios.every((r) => r >= 0));
  const { functions, energies } = trialEntries(space, ratios);
  const unit = halfLength(interval) ** -2;
  const trial = matrixOf(basis.size, space.size, functions);
  const tests = transposeOperand(trial);
  const square = (entries: readonly Entry[]): SparseMatrix => matrixOf(space.size, space.size, entries);
  const mass = square(Array.from({ length: basis.size }, (_, i) => rowSquared(trial, i, 1)).flat());
  const massAlone = shiftedSystem(mass);
  const weightsOf = (x: Tensor): Tensor => solvePencil(massAlone, 1, 0, multiplyMode(x, tests, 0));
  const projection = (x: Tensor): Tensor => multiplyMode(weightsOf(x), trial, 0);
  const [least, most] = spectrumOf(axis, ratios, isHomogeneous);
  const firstWave = (Math.PI / 2) ** 2;
  const gap = firstWave * unit;
  const ofRest = Math.max(least, gap);

  /** y ← y + factor·(x less its projection). */
  const addRest = (factor: number, x: Tensor, y: Tensor): Tensor => {
    if (space.size === basis.size) return y;
    const rest = copyTensor(x);
    addScaled(-1, projection(x), rest);
    addScaled(factor, rest, y);
    return y;
  };
  const shifted = (shift: number, isRaised: boolean = false): Term => {
    const stiffness = square(isRaised ? [...energies, ...rowSquared(trial, 0, firstWave)] : energies);
    const pencil = shiftedSystem(stiffness, mass);
    const matrix: ShiftedOperator = {
      shape: [basis.size, basis.size],
      symmetric: true,
      apply(x) {
        const weights = solvePencil(massAlone, 1, 0, multiplyMode(weightsOf(x), stiffness, 0));
        const y = scaledCopy(unit, multiplyMode(weights, trial, 0));
        addScaled(shift, x, y);
        return addRest(ofRest, x, y);
      },
      solveShifted(pole, x) {
        const total = shift + realPart(pole);
        const weights = solvePencil(pencil, unit, total, multiplyMode(x, tests, 0));
        return addRest(1 / (ofRest + total), x, multiplyMode(weights, trial, 0));
      },
    };
    return { matrix, range: [(isRaised ? gap : least) + shift, most + shift] };
  };
  const project = (array: Tensor, mode: number): Tensor =>
    space.size === basis.size ? array : fold(projection(unfold(array, mode)), mode, array.shape);
  return { least, gap, shifted, project };
}

function fourierTerm(axis: GalerkinAxis): AxisTerm {
  const { values } = axis.modes();
  const gap = (Math.PI / halfLength(axis.interval)) ** 2;
  return {
    least: 0,
    gap,
    shifted: (shift, isRaised) => diagonalTerm(values.map((value, i) => (isRaised && i === 0 ? gap : value) + shift)),
    project: (array) => array,
  };
}

/** The term of an axis that `galerkinAxis` made with this `isHomogeneous`. Throws `SINGULAR` as its modes do. */
export function axisTerm(axis: GalerkinAxis, isHomogeneous: boolean): AxisTerm {
  return axis.ends === 'periodic' ? fourierTerm(axis) : legendreTerm(axis, axis.ends, isHomogeneous);
}
