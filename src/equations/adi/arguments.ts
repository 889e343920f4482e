// Reading the coefficients of the matrix equations that ADI solves.
import type { IterationOptions } from '../../core/iteration';
import type { TensorInput } from '../../tensor/input';
import type { ShiftedOperator } from './callback';
import { type Coefficient, readShifted } from './coefficient';
import { listSpectra, type Spectrum } from './given-spectra';

/** A square matrix of any kind, or the user's own product and shifted solve. */
export type CoefficientInput = TensorInput | ShiftedOperator;

/** Settings of every ADI solver. `tol` is 1e-10 and `maxIterations` 1000 unless given. */
export interface ShiftOptions extends IterationOptions {
  /** For each coefficient, an interval or disk that holds its eigenvalues, or null to have one found. */
  spectra?: readonly (Spectrum | null | undefined)[];
}

/** A and Bᵀ, for an equation in which A multiplies X from the left and B from the right. */
export function readSides(A: unknown, B: unknown, spectra: unknown): Coefficient[] {
  const [first, second] = listSpectra(spectra, 2);
  return [
    readShifted(A, 'A', { spectrum: first, spectrumName: 'spectra[0]' }),
    readShifted(B, 'B', { spectrum: second, spectrumName: 'spectra[1]', transposed: true }),
  ];
}

/** The pencil of a Lyapunov equation. */
export function readPencil(A: unknown, E: unknown, spectra: unknown): Coefficient {
  return readShifted(A, 'A', { mass: E, spectrum: listSpectra(spectra, 1)[0], spectrumName: 'spectra[0]' });
}
