// Fast diagonalization (Lynch, Rice and Thomas, "Direct solution of partial difference equations by tensor product
// methods"): change to the eigenbasis on all axes but one, solve a tridiagonal system along that one, change back.
import type { Block } from '../../kernel/block';
import { kernel, reserve, withScratch } from '../../kernel/scratch';
import { DifferenceAxis } from '../../spectral/difference-axis';
import { solveLine, solveLines } from '../../spectral/second-difference';
import { type FibreWork, type ModeStep, runModeSteps } from '../../tensor/mode-steps';
import { reshape, type Tensor } from '../../tensor/tensor';
import type { DifferenceOperator } from './operator';
import { checkResonance, checkSpectralGap } from './resonance';

/** u ← A⁻¹·F. The two may be the same tensor. */
export type Inverse = (rhs: Tensor, u: Tensor) => void;

/** The axis whose change of basis would cost most, or −1 if all are periodic, and so not tridiagonal. */
function chooseLineAxis(axes: readonly DifferenceAxis[]): number {
  const costs = axes.map((axis) => (axis.isPeriodic ? -1 : axis.basisCost));
  const dearest = Math.max(...costs);
  // The first axis is the one that cannot share its passes over memory, so it wins near ties.
  return dearest < 0 ? -1 : costs.findIndex((cost) => cost >= 0.8 * dearest);
}

/** The same operator with one more axis that adds nothing to it. A tridiagonal solve along that is a division. */
function withPointAxis(operator: DifferenceOperator): DifferenceOperator {
  const free = { value: 0, slope: 1 };
  const point = new DifferenceAxis([0, 1], [free, free], 1, 'boundary');
  return {
    ...operator,
    axes: [...operator.axes, point],
    weights: [...operator.weights, Math.min(...operator.weights)],
  };
}

/** Writes factor·(shift + one entry from each spectrum) for `count` choices from number `first`, in row-major order. */
function writeSums(
  spectra: readonly Float64Array[],
  shift: number,
  factor: number,
  first: number,
  count: number,
): number {
  const sums = reserve(count);
  const { heap } = kernel;
  const fastest = spectra.at(-1) ?? new Float64Array(1);
  for (let j = 0; j < count; ) {
    let base = shift;
    for (let k = spectra.length - 2, rest = Math.floor((first + j) / fastest.length); k >= 0; k--) {
      base += spectra[k][rest % spectra[k].length];
      rest = Math.floor(rest / spectra[k].length);
    }
    for (let i = (first + j) % fastest.length; i < fastest.length && j < count; i++) {
      heap[sums + j++] = factor * (base + fastest[i]);
    }
  }
  return sums;
}

function removeMean(line: Block): void {
  // The second round removes the first one's rounding error, which grows with the length.
  for (let round = 0; round < 2; round++) {
    let sum = 0;
    for (let i = 0; i < line.rows; i++) sum += line.at(i, 0);
    for (let i = 0; i < line.rows; i++) kernel.heap[line.index(i, 0)] -= sum / line.rows;
  }
}

/**
 * The zero-mean solution on the one line whose matrix is singular. With zero-mean data nothing flows out at the ends,
 * so tying one of them to zero changes only the constant.
 */
function solveFloatingLine(line: Block, factor: number): void {
  removeMean(line);
  solveLine({ size: line.rows, corners: [0, 1] }, 0, factor, line);
  removeMean(line);
}

/**
 * Prepares to invert the operator, or, if it is `floating`, to invert it on functions of zero mean. Throws `SINGULAR`,
 * naming the user's `shift`.
 */
export function invert(operator: DifferenceOperator, floating: boolean, shift: number): Inverse {
  const { axes, weights } = operator;
  const line = chooseLineAxis(axes);
  if (line < 0) return invert(withPointAxis(operator), floating, shift);
  const bases = axes.flatMap((axis, mode) => (mode === line ? [] : { mode, ...axis.eigenbasis() }));
  const spectra = bases.map(({ mode, values }) => values.map((value) => weights[mode] * value));
  if (floating) checkSpectralGap(operator);
  else checkResonance(operator, spectra, line, shift);

  const factor = 1 / weights[line];
  const solveFibres: FibreWork = (fibres, first) => {
    const skipped = floating && first === 0 ? 1 : 0;
    if (skipped) solveFloatingLine(fibres.col(0), factor);
    withScratch(() => {
      const shifts = writeSums(spectra, operator.shift, factor, first + skipped, fibres.cols - skipped);
      solveLines(axes[line], shifts, factor, fibres.colRange(skipped));
    });
  };
  const changing = bases.filter(({ values }) => values.length > 1);
  const steps: ModeStep[] = [
    ...changing.map(({ mode, analyse }) => ({ mode, prepare: analyse })),
    { mode: line, prepare: () => solveFibres },
    ...changing.map(({ mode, synthesize }) => ({ mode, prepare: synthesize })).reverse(),
  ];
  const shape = axes.map(({ size }) => size);
  return (rhs, u) => runModeSteps(reshape(rhs, shape), steps, reshape(u, shape));
}
