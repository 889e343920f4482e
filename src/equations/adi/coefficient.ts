// Reads a coefficient of an equation that is solved by shifted solves.
import { describeShape } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { type Factorization, type ShiftedSystem, shiftedSystem } from '../../linalg/shifted';
import { type Operand, readSquare } from '../../tensor/input';
import { transposeOperand } from '../../tensor/operand';
import { callbackSize, callbackSystem, isCallback } from './callback';
import { type Enclosure, findEnclosure, withMassFactors } from './enclosure';
import { boxAround, givenEnclosure, readSpectrum } from './given-spectra';
import { estimatedRange } from './range';

/** A pencil, with its name for messages and a region around its spectrum. */
export interface Coefficient extends ShiftedSystem {
  readonly name: string;
  /** The entries of A as the system has it, so transposed if that was asked; undefined for a callback. */
  readonly matrix: Operand | undefined;
  /**
   * Found on the first call. Undefined if the user gave none and none can be had: the mass is not Hermitian positive
   * definite, or a callback is not symmetric. Its ends are off by 0.5% at most. With `sharp` they are found nearly to
   * rounding, for a few more factorizations: ask for that before saying that two spectra overlap.
   */
  enclosure(sharp?: boolean): Enclosure | undefined;
}

/** How to read a coefficient. All values are the user's, and unchecked. */
export interface CoefficientOptions {
  mass?: unknown;
  massName?: string;
  /** Read the pencil (Aᵀ, Mᵀ), without conjugation. */
  transposed?: boolean;
  /** A `Spectrum`; null or undefined to have it found. */
  spectrum?: unknown;
  spectrumName?: string;
}

/** Reads a matrix of any kind, keeping its structure, or a `ShiftedOperator`. */
export function readShifted(input: unknown, name: string, options: CoefficientOptions = {}): Coefficient {
  const { massName = 'E', transposed = false, spectrum, spectrumName = `the spectrum given for ${name}` } = options;
  const read = (value: unknown, label: string): Operand => {
    const operand = readSquare(value, label);
    return transposed ? transposeOperand(operand) : operand;
  };
  const source = isCallback(input) ? { operator: input } : { matrix: read(input, name) };
  const { matrix } = source;
  const size = source.matrix ? source.matrix.shape[0] : callbackSize(source.operator, name);
  const massMatrix = options.mass === undefined ? undefined : read(options.mass, massName);
  if (massMatrix && massMatrix.shape[0] !== size) {
    const message = `${massName} must be ${size}×${size}, as ${name} is, but is ${describeShape(massMatrix.shape)}`;
    throw new KronsolveError('SHAPE', message);
  }
  const given = spectrum === undefined || spectrum === null ? undefined : readSpectrum(spectrum, spectrumName);
  const system = source.matrix
    ? shiftedSystem(source.matrix, massMatrix)
    : callbackSystem(source.operator, size, name, massMatrix && shiftedSystem(massMatrix), transposed);

  const enclose = (share: number, mass?: Factorization): Enclosure | undefined => {
    if (size === 0) return { real: [0, 0], imag: [0, 0], isNormal: true };
    const pencil = { system, mass, name };
    const withEntries = matrix && { ...pencil, a: matrix, massMatrix };
    if (given) return givenEnclosure(withEntries ?? pencil, given, spectrumName);
    if (withEntries) return findEnclosure(withEntries, share);
    return system.isHermitian ? { real: estimatedRange(pencil), imag: [0, 0], isNormal: true } : undefined;
  };
  const found = new Map<number, Enclosure | undefined>();
  const enclosure = (sharp: boolean = false): Enclosure | undefined => {
    const share = sharp && matrix && !given ? 0 : 0.005;
    if (!found.has(share)) {
      found.set(share, withMassFactors(massMatrix, (mass) => enclose(share, mass)) ?? (given && boxAround(given)));
    }
    return found.get(share);
  };
  return { ...system, name, matrix, enclosure };
}
