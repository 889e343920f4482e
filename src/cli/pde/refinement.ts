// The options of a spectral solver that finds its own resolution.
import { DEFAULT_AIM, LARGEST_AXIS, type RefinementProgress, type SpectralOptions } from '../../pde/series/resolution';
import type { Job, Option } from '../command';
import { defined, readTolerance } from '../options';

/** The options that `readRefinement` reads. */
export const REFINEMENT_OPTIONS: Readonly<Record<string, Option>> = {
  tol: { value: 'number', help: 'the relative error to reach; by default the aim is 1e-13, and 1e-8 is accepted' },
  'max-n': { value: 'count', help: `the most unknowns per axis that refinement may try, up to ${LARGEST_AXIS}` },
  'allow-unconverged': { help: 'write the answer even if it misses --tol' },
};

/** The library's options for a fixed `n`, or else for a refinement that moves the bar by the digits gained. */
export function readRefinement({ args, progress }: Job, n: readonly number[] | undefined): SpectralOptions {
  if (n) {
    args.refuse(Object.keys(REFINEMENT_OPTIONS), 'with --n, which fixes the resolution');
    return { n };
  }
  const tol = readTolerance(args);
  const onProgress = ({ n: sizes, residual }: RefinementProgress): void => {
    const share = Math.log(residual) / Math.log(tol ?? DEFAULT_AIM);
    progress.show(share, `n = ${sizes.join('×')}, error ${residual.toExponential(1)}`);
  };
  const maxN = args.integer('max-n', 1, LARGEST_AXIS);
  return defined({ tol, maxN, allowUnconverged: args.has('allow-unconverged') || undefined, onProgress });
}
