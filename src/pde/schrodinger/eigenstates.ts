// Stepping by the eigenstates of a Hamiltonian that is small, real and constant. Neither a long time nor a high wall adds work.
import { KronsolveError } from '../../core/errors';
import { EPSILON, largestIn } from '../../core/floats';
import type { Flow } from '../../evolve/flow';
import { eigh } from '../../linalg/eigh';
import { writeModeProduct } from '../../tensor/mode-product';
import { frobeniusNorm } from '../../tensor/norms';
import type { Action } from '../../tensor/operator';
import { countEntries } from '../../tensor/shape';
import { Tensor, zeroTensor } from '../../tensor/tensor';
import { transpose } from '../../tensor/unfold';
import { phasesOf, rotate } from './phases';

const MOST_UNKNOWNS = 4096;

/** The error of an eigenvalue, as a share of the largest. */
export const EIGENVALUE_ERROR = 2 * EPSILON;

function matrixOf(hamiltonian: Action, shape: readonly number[]): Tensor {
  const size = countEntries(shape);
  const matrix = zeroTensor([size, size]);
  const [unit, image] = [zeroTensor(shape, true), zeroTensor(shape, true)];
  const { data } = matrix;
  for (let i = 0; i < size; i++) {
    unit.data[i] = 1;
    hamiltonian(unit, image);
    unit.data[i] = 0;
    data.set(image.data, i * size);
    for (let j = 0; j < i; j++) data[j * size + i] = data[i * size + j];
  }
  return matrix;
}

/** The flow of u′ = −i·H·u. For N unknowns it costs O(N³) once, and O(N²) a step. Throws `TOO_LARGE`. */
export function eigenstateFlow(hamiltonian: Action, shape: readonly number[]): Flow {
  const size = countEntries(shape);
  if (size > MOST_UNKNOWNS) {
    const message = `method 'eigenstates' takes at most ${MOST_UNKNOWNS} unknowns, but there are ${size}; use another method`;
    throw new KronsolveError('TOO_LARGE', message);
  }
  const { values, vectors } = eigh(matrixOf(hamiltonian, shape));
  const [energies, analysis] = [values.data, transpose(vectors)];
  const rate = EIGENVALUE_ERROR * largestIn(energies);
  const amplitudes = zeroTensor([size], true);
  return {
    order: Infinity,
    step({ data, imag }, _, dt) {
      const state = new Tensor([size], data, imag);
      writeModeProduct(1, state, analysis, 0, 0, amplitudes);
      writeModeProduct(1, rotate(amplitudes, phasesOf(energies, dt)), vectors, 0, 0, state);
      return rate * dt + EPSILON * Math.sqrt(size);
    },
    invariant: { name: 'norm', of: frobeniusNorm },
  };
}
