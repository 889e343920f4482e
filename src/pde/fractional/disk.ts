// The eigenfunctions of −Δ on a disk: for each frequency in the angle, those of a Galerkin problem in the radius.
import { PointBasis, polishInverse } from '../../spectral/basis';
import { frequencyOf } from '../../spectral/fourier';
import { endRatio } from '../../spectral/galerkin-axis';
import { LegendreBasis } from '../../spectral/legendre';
import { findModes } from '../../spectral/modes';
import { mapFrequencies, radialSpace, rimValue } from '../../spectral/zernike';
import { addScaled } from '../../tensor/arithmetic';
import { multiplyMode } from '../../tensor/mode-product';
import { rootMeanSquare } from '../../tensor/norms';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import { transpose } from '../../tensor/unfold';
import { isFormula } from '../box';
import type { Disk } from '../disk/disk';
import { angularBasis, fitValues, inPolar, polarGrid, polarValues } from '../disk/polar';
import { type Source, sampleFormula, valuesOn } from '../sampling';
import { probeGrid } from '../series/accuracy';
import { expand } from '../series/expansion';
import { indefinite } from './box';
import { type Eigenspace, type Interpolated, type Lifting, NO_LIFTING } from './eigenspace';

/** The modes of one frequency. */
interface RadialModes {
  readonly values: Float64Array;
  readonly vectors: Tensor;
  /** See `projectionsOf`. */
  readonly projection: Tensor;
}

/** The shape of the coefficients for n unknowns in the radius and in the angle. */
export const coefficientShape = ([radial, angular]: readonly number[]): number[] => [radial + 1, angular];

const ratioOf = ({ end, radius }: Disk): number => endRatio(end, [-radius, radius]);

function radialModes(disk: Disk, m: number, n: number): RadialModes {
  const ratio = ratioOf(disk);
  const { values, vectors } = findModes(radialSpace(m, n, ratio), 1, disk.radius, m === 0 && ratio === 0);
  return { values, vectors, projection: polishInverse(transpose(vectors), vectors) };
}

/** Each frequency of the data extends as rᵐ. A mean flux through a Neumann rim extends as 2r² − 1. */
function harmonicLifting(disk: Disk, shape: readonly number[]): Lifting {
  const { end, radius, datum } = disk;
  if (datum.formula === 0) return NO_LIFTING;
  const { formula: source, name } = inPolar(disk, datum);
  const expansion = expand(source, name, [new PointBasis(1), angularBasis(shape[1])]);
  const rim = expansion.coefficients.data;
  const isFloating = ratioOf(disk) === 0;
  const response = (m: number): number => 1 / (end.value + (end.slope * m) / radius);
  const coefficients = zeroTensor(shape);
  for (let k = isFloating ? 1 : 0; k < shape[1]; k++) {
    coefficients.data[k] = (rim[k] * response(frequencyOf(k))) / rimValue(frequencyOf(k), 0);
  }
  if (isFloating) coefficients.data[shape[1]] = (rim[0] * radius) / end.slope / 4 / rimValue(0, 1);
  const fluxPerUnit = isFloating ? 2 / radius / end.slope : 0;
  const input = { expansion, source, name };
  return {
    coefficients,
    flux: fluxPerUnit * rim[0],
    inputs: [{ ...input, gain: Math.abs(response(isFloating ? 1 : 0)) }],
    fluxInputs: [{ ...input, gain: Math.abs(fluxPerUnit) }],
    warnings: [],
  };
}

/** `bases` serve to measure tails. The first is Zernike's for m = 0 only. */
function expandOnDisk(disk: Disk, bases: Eigenspace['bases'], given: Source, name: string): Interpolated {
  const shape = bases.map(({ size }) => size);
  const source = isFormula(given) ? inPolar(disk, { formula: given, name }).formula : given;
  const coefficients = fitValues(valuesOn(source, name, polarGrid(shape)).values, shape, name);
  const ownMisfit = (): number => {
    if (typeof source !== 'function') return 0;
    const [squares, angles] = probeGrid(bases);
    const grid = [squares.map(Math.sqrt), angles];
    const difference = sampleFormula({ formula: source, name }, grid);
    addScaled(-1, polarValues(coefficients, grid), difference);
    return rootMeanSquare(difference);
  };
  return { expansion: { bases, coefficients }, name, ownMisfit };
}

/**
 * Gives the eigenspace of a disk at any sizes. Costs O(n³) per frequency, but only once while the radial size stays.
 * Throws `OPTION` for a Robin rim that feeds u.
 */
export function diskEigenspaces(disk: Disk): (n: readonly number[]) => Eigenspace {
  if (ratioOf(disk) < 0) throw indefinite('a Robin rim with a/b < 0 gives it a negative eigenvalue');
  let known = { radial: 0, modes: [] as RadialModes[] };
  return (n) => {
    const [radial, angular] = n;
    if (known.radial !== radial) known = { radial, modes: [] };
    const { modes } = known;
    while (modes.length <= frequencyOf(angular - 1)) modes.push(radialModes(disk, modes.length, radial));

    const shape = coefficientShape(n);
    const count = modes[0].values.length;
    const eigenvalues = new Float64Array(count * angular).map(
      (_, at) => modes[frequencyOf(at % angular)].values[Math.floor(at / angular)],
    );
    const positive = eigenvalues.filter((lambda) => lambda > 0).sort();
    const bases = [new LegendreBasis([0, 1], shape[0]), angularBasis(angular)];
    return {
      bases,
      isFloating: ratioOf(disk) === 0,
      range: [positive[0], positive[positive.length - 1]],
      eigenvalues,
      lifting: harmonicLifting(disk, shape),
      expand: (source, name) => expandOnDisk(disk, bases, source, name),
      toModes: (x) => mapFrequencies(x, count, (columns, m) => multiplyMode(columns, modes[m].projection, 0)),
      fromModes: (x) => mapFrequencies(x, shape[0], (columns, m) => multiplyMode(columns, modes[m].vectors, 0)),
    };
  };
}
