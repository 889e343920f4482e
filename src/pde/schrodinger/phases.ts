// Turning the entries of a complex state.
import { planesOf, type Tensor } from '../../tensor/tensor';

/** exp(−i·dt·energies). */
export function phasesOf(energies: Float64Array, dt: number): Float64Array[] {
  const [cos, sin] = [new Float64Array(energies.length), new Float64Array(energies.length)];
  for (let i = 0; i < energies.length; i++) {
    cos[i] = Math.cos(dt * energies[i]);
    sin[i] = -Math.sin(dt * energies[i]);
  }
  return [cos, sin];
}

/** Multiplies the state by phases, in place. */
export function rotate(state: Tensor, [cos, sin]: readonly Float64Array[]): Tensor {
  const [re, im] = planesOf(state);
  for (let i = 0; i < re.length; i++) {
    const real = re[i] * cos[i] - im[i] * sin[i];
    im[i] = re[i] * sin[i] + im[i] * cos[i];
    re[i] = real;
  }
  return state;
}

/** Multiplies the state by −i, in place. */
export function timesMinusI(state: Tensor): void {
  const [re, im] = planesOf(state);
  for (let i = 0; i < re.length; i++) {
    const real = im[i];
    im[i] = -re[i];
    re[i] = real;
  }
}
