// Fast diagonalization (Lynch, Rice and Thomas, "Direct solution of partial difference equations by tensor product
// methods"): change to the eigenbasis on all axes but one, solve a tridiagonal system along that one, change back.
import type { Block } from '../../kernel/block';
import { kernel, reserve, withScratch } from '../../kernel/scratch';
import type { DifferenceAxis } from '../../spectral/difference-axis';
import { solveLines } from '../../spectral/second-difference';
import { type FibreWork, type ModeStep, runModeSteps } from '../../tensor/mode-steps';
import type { Tensor } from '../../tensor/tensor';
import type { DifferenceOperator } from './operator';
import { checkResonance, checkSpectralGap } from './resonance';

/** u ← A⁻¹·F. The two may be the same tensor. */
export type Inverse = (rhs: Tensor, u: Tensor) => void;

/** The axis whose change of basis would cost most. */
function chooseLineAxis(axes: readonly DifferenceAxis[]): number {
  const dearest = Math.max(...axes.map(({ basisCost }) => basisCost));
  // The first axis is the one that cannot share its passes over memory, so it wins near ties.
  return axes.findIndex(({ basisCost }) => basisCost >= 0.8 * dearest);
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
 * Prepares to invert the operator, or, if it is `floating`, to invert it on functions of zero mean. Throws `SINGULAR`,
 * naming the user's `shift`.
 */
export function invert(operator: DifferenceOperator, floating: boolean, shift: number): Inverse {
  const { axes, weights } = operator;
  const line = chooseLineAxis(axes);
  const bases = axes.flatMap((axis, mode) => (mode === line ? [] : { mode, ...axis.eigenbasis() }));
  const spectra = bases.map(({ mode, values }) => values.map((value) => weights[mode] * value));
  if (floating) checkSpectralGap(operator);
  else checkResonance(operator, spectra, line, shift);

  const factor = 1 / weights[line];
  const solveFibres: FibreWork = (fibres, first) => {
    // The first line is the one that is constant along all other axes.
    const holdsMean = floating && first === 0;
    if (holdsMean) removeMean(fibres.col(0));
    withScratch(() =>
      solveLines(axes[line], writeSums(spectra, operator.shift, factor, first, fibres.cols), factor, fibres),
    );
    if (holdsMean) removeMean(fibres.col(0));
  };
  const changing = bases.filter(({ values }) => values.length > 1);
  const steps: ModeStep[] = [
    ...changing.map(({ mode, sharedFlops, analyse }) => ({ mode, sharedFlops, prepare: analyse })),
    { mode: line, prepare: () => solveFibres },
    ...changing.map(({ mode, sharedFlops, synthesize }) => ({ mode, sharedFlops, prepare: synthesize })).reverse(),
  ];
  return (rhs, u) => runModeSteps(rhs, steps, u);
}
