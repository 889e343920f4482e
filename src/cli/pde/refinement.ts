// The options of a spectral solver that finds its own resolution.
import { DEFAULT_AIM, LARGEST_AXIS, type RefinementProgress, type SpectralOptions } from '../../pde/series/resolution';
import type { Job, Option } from '../command';
import { defined, readTolerance } from '../options';

/** The options that `readRefinement` reads. */
export const REFINEMENT_OPTIONS: Readonly<Record<string, Option>> = {
  tol: {
    value: 'number',
    help: 'the relative error to reach; by default the aim is 1e-13, and 1e-8 is accepted (more with --s)',
  },
  'max-n': { value: 'count', help: `the most unknowns per axis that refinement may try, up to ${LARGEST_AXIS}` },
  'allow-unconverged': { help: 'write the answer even if it misses --tol' },
};

/**
 * The library's options for a fixed `n`, or else for a refinement that moves the bar by the digits gained. A compressed
 * answer has a tolerance even with `n`.
 */
export function readRefinement(
  { args, progress }: Job,
  n: readonly number[] | undefined,
  isCompressed: boolean,
): SpectralOptions {
  const tol = readTolerance(args);
  const accuracy = defined({ tol, allowUnconverged: args.has('allow-unconverged') || undefined });
  if (n) {
    args.refuse(isCompressed ? ['max-n'] : Object.keys(REFINEMENT_OPTIONS), 'with --n, which fixes the resolution');
    return { n, ...accuracy };
  }
  const onProgress = ({ n: sizes, residual }: RefinementProgress): void => {
    const share = Math.log(residual) / Math.log(tol ?? DEFAULT_AIM);
    progress.show(share, `n = ${sizes.join('×')}, error ${residual.toExponential(1)}`);
  };
  const maxN = args.integer('max-n', 1, LARGEST_AXIS);
  return defined({ ...accuracy, maxN, onProgress });
}
