import type { Decoded } from '../../io/codec';
import { svd } from '../../linalg/svd/svd';
import { toCP, toTT, toTucker } from '../../lowrank/convert';
import { isLowRank, type LowRank } from '../../lowrank/format';
import { addScaled } from '../../tensor/arithmetic';
import { readDense } from '../../tensor/input';
import { frobeniusNorm } from '../../tensor/norms';
import { unfold } from '../../tensor/unfold';
import type { Command, Outcome } from '../command';
import { checkHoldsOrder } from '../delivery';
import { countTo } from '../drawing';
import { defined, outputOption, plotOption, readTolerance } from '../options';

const CONVERTERS = { tt: toTT, tucker: toTucker, cp: toCP };
const KINDS = ['tt', 'tucker', 'cp'] as const;

/** ‖x − X‖ / ‖X‖, and 0 for X = 0. */
function relativeError(x: LowRank, X: Decoded): number {
  if (isLowRank(X)) {
    const size = X.logNorm();
    return size === -Infinity ? 0 : Math.exp(x.subtract(X).logNorm() - size);
  }
  const [misfit, exact] = [x.toDense(), readDense(X, 'X')];
  addScaled(-1, exact, misfit);
  return frobeniusNorm(misfit) / (frobeniusNorm(exact) || 1);
}

function drawSingularValues(X: Decoded): Outcome['plot'] {
  return ({ plotLines }, format) => {
    // Orthonormal factors leave the singular values to the core.
    const dense = isLowRank(X) ? toTucker(X).core : readDense(X, 'X');
    const modes = dense.shape.length === 2 ? [0] : [...dense.shape.keys()];
    const series = modes.map((k) => {
      const { values } = svd(unfold(dense, k), { vectors: false });
      return { x: countTo(values.data.length), y: values, label: modes.length > 1 ? `mode ${k}` : '' };
    });
    return plotLines(series, { format, title: 'Singular values', xLabel: 'rank', yScale: 'log' });
  };
}

/** `kronsolve compress`. */
export const command: Command = {
  operands: ['X'],
  details: 'Without --tol and --max-rank the result is exact to rounding. Only a .npz file keeps it compressed.',
  options: {
    output: outputOption('the result'),
    plot: plotOption('the singular values of each unfolding of X'),
    kind: { value: 'name', help: 'tt (default), tucker, cp' },
    tol: { value: 'number', help: 'the largest relative error' },
    'max-rank': { value: 'count', help: 'the largest rank' },
  },
  examples: ['F.npy --tol 1e-6 -o F.npz', 'F.npy --kind tucker --max-rank 3 --plot values.svg'],
  async run({ args, inputs, timed }) {
    const kind = args.choice('kind', KINDS);
    const options = defined({ tol: readTolerance(args), maxRank: args.integer('max-rank', 1) });
    const X = await inputs.read(args.operands[0], 'X');
    checkHoldsOrder(args, X.shape.length);
    const x = timed('compressing', () => CONVERTERS[kind](X, options));
    return {
      report: { kind, shape: x.shape, ranks: x.ranks, storage: x.storage, error: relativeError(x, X) },
      name: 'X',
      value: () => x,
      plot: drawSingularValues(X),
    };
  },
};
