// The error that a uniform grid leaves in a wave: its tails, the phase that differences lose, and misread data.
import { rangeOf } from '../../../core/floats';
import type { UniformGrid } from '../../../spectral/uniform/grid';
import { extremesOf, type GridOperator, meanOf } from '../../../spectral/uniform/operator';
import { frobeniusNorm } from '../../../tensor/norms';
import { copyTensor, type Tensor } from '../../../tensor/tensor';
import type { Input } from '../../elliptic/problem';
import { differenceErrors, gridMisreading, gridTails, type ModeError, uniformGrid } from '../../evolution/uniform';
import { RATE_SHARE } from '../drives';
import type { WaveSetup } from '../problem';
import { type GridWave, halvesOf } from './flow';

/** The estimate for differences is that of constant coefficients. */
const CAUTION = 2;

/** A state with uₜ in the units of u, so that its Frobenius norm is the one in which errors are judged. */
export function measurer({ operator, duration }: GridWave): (state: Tensor) => Tensor {
  const longest = Math.max(...operator.grid.axes.map(({ basis: { interval } }) => interval[1] - interval[0]));
  const moment = RATE_SHARE * Math.min(duration, longest / Math.sqrt(extremesOf(operator.diffusion)[1]));
  return (state) => {
    const measured = copyTensor(state);
    const { data } = halvesOf(measured)[1];
    for (let i = 0; i < data.length; i++) data[i] *= moment;
    return measured;
  };
}

/** What differences get wrong of a mode: a share of its stiffness, and half that of its phase. */
function dispersion({ grid, symbol, diffusion }: GridOperator, duration: number): ModeError {
  const mean = meanOf(diffusion);
  return (modes, i, _, deficit) => {
    const stiffness = Math.max(Math.abs(symbol[i]), 1 / duration ** 2);
    const frequency = Math.sqrt(stiffness);
    const share = ((mean * deficit) / stiffness) * (1 + (frequency * duration) / 2);
    return Math.min(2, CAUTION * share) * Math.hypot(modes[i], modes[grid.size + i] / frequency);
  };
}

/**
 * A coefficient obeys no boundary condition, so it is read in cosines. What it multiplies, u or its slope, vanishes at
 * the `idle` kind of wall, and so it is tapered there.
 */
function misreadCoefficient({ box }: WaveSetup, grid: UniformGrid, { source, name }: Input, idle: string): number[] {
  if (typeof source !== 'function') return grid.shape.map(() => 0);
  const level = { value: 0, slope: 1 };
  const walled = box.map((extent) =>
    extent.ends === 'periodic' ? extent : { ...extent, ends: [level, level] as const },
  );
  const taper = (x: number, k: number): number => {
    const [{ ends }, [a, b]] = [grid.axes[k], box[k].interval];
    const angle = (Math.PI * (x - a)) / (2 * (b - a));
    return (ends[0] === idle ? Math.sin(angle) ** 2 : 1) * (ends[1] === idle ? Math.cos(angle) ** 2 : 1);
  };
  const tapered = (...point: number[]): number => point.reduce((value, x, k) => value * taper(x, k), source(...point));
  return gridMisreading(uniformGrid(walled, grid.shape), tapered, name);
}

/** See `Discretization.errors`. `f` is the source at the time when it is strongest. */
export function gridErrors(
  setup: WaveSetup,
  wave: GridWave,
  f: Input,
  density: number,
): (states: readonly Tensor[]) => number[] {
  const { operator, duration } = wave;
  const { grid } = operator;
  const measure = measurer(wave);
  const [initial, velocity, source] = [setup.initial, setup.velocity, f].map((input) =>
    gridMisreading(grid, input.source, input.name),
  );
  const diffusion = misreadCoefficient(setup, grid, setup.diffusion[0], 'neumann');
  const reaction = misreadCoefficient(setup, grid, setup.reaction, 'dirichlet');
  const largest = (tensors: readonly Tensor[]): number =>
    rangeOf(Float64Array.from(tensors, frobeniusNorm))[1] / Math.sqrt(grid.size);
  return (states) => {
    const measured = states.map(measure);
    const [size, sizes] = [largest(measured), measured.map(frobeniusNorm)];
    const swing = duration * largest(states.map((state) => halvesOf(state)[1]));
    const pushed = duration ** 2 / (2 * density);
    const phases = differenceErrors(grid, states, sizes, dispersion(operator, duration));
    return gridTails(grid, measured).map((tail, k) => {
      const caused = Math.max(
        initial[k],
        velocity[k] * duration,
        (source[k] + reaction[k] * size) * pushed,
        (diffusion[k] * (size + swing)) / (density * meanOf(operator.diffusion)),
      );
      return Math.max(tail, phases[k], caused && Math.min(1, caused / size));
    });
  };
}
