// The library against itself and the runtime.
import { WORST_RESIDUAL } from '../lib/case.mjs';
import { median, probe } from '../lib/figures.mjs';
import { OURS } from '../lib/solvers.mjs';
import sylvester from './sylvester.mjs';

const MB = 1e6;

function checked(result) {
  if (!(result.residual <= WORST_RESIDUAL)) throw new Error(result.error ?? `the residual is ${result.residual}`);
  return result;
}

function gemmAgainstTile(setup) {
  const { rounds } = checked(probe('tile', { ...setup, backend: 'wasm' }, 1000));
  const typical = (figure) => median(rounds.map(figure));
  return [
    ...['tile loop', 'one thread', 'two threads'].map((label, k) => ({
      label,
      value: typical((speeds) => speeds[k]),
      unit: 'GFLOP/s',
    })),
    { label: 'one thread over tile loop', value: typical(([tile, one]) => one / tile), atLeast: 0.9 },
    { label: 'two threads over one', value: typical(([, one, two]) => two / one), atLeast: 1.7 },
  ];
}

function growth(_setup, run) {
  const [least, small, large] = [4, 100, 1000].map((n) => {
    const one = sylvester.find(({ name }) => name === `random, n = ${n}`);
    const solvers = one.solvers.filter(({ name }) => name === OURS);
    return checked(run({ ...one, suite: 'sylvester', solvers }).results[0]);
  });
  // Node's own memory would hide any growth, so the peak at n = 4 is taken off.
  const extra = ({ peakBytes }) => peakBytes - least.peakBytes;
  return [
    { label: 'time at n = 100', value: 1000 * small.seconds, unit: 'ms' },
    { label: 'time at n = 1000', value: 1000 * large.seconds, unit: 'ms' },
    { label: 'exponent of time', value: Math.log10(large.seconds / small.seconds), atMost: 3 },
    { label: 'extra memory at n = 100', value: extra(small) / MB, unit: 'MB' },
    { label: 'extra memory at n = 1000', value: extra(large) / MB, unit: 'MB' },
    { label: 'exponent of memory', value: Math.log10(extra(large) / extra(small)), atMost: 2 },
  ];
}

function start(setup) {
  const pairs = Array.from({ length: 21 }, () => ['nothing', 'first-solve'].map((name) => probe(name, setup).seconds));
  return [
    { label: "Node's own start", value: 1000 * median(pairs.map(([bare]) => bare)), unit: 'ms' },
    { label: 'beyond that', value: 1000 * median(pairs.map(([bare, ours]) => ours - bare)), unit: 'ms', atMost: 30 },
  ];
}

function loop(setup) {
  const { live, resident } = probe('loop', setup, 10);
  return [
    { label: 'growth of live memory', value: live / MB, unit: 'MB' },
    { label: 'growth of resident memory', value: resident / MB, unit: 'MB' },
  ];
}

function largestPoisson(setup) {
  const { seconds, peakMultiple, residual } = checked(probe('cube', setup, 511));
  return [
    { label: 'time of one call', value: seconds, unit: 's' },
    { label: 'peak memory', value: peakMultiple, unit: '× right-hand side' },
    { label: 'residual', value: residual },
  ];
}

export default [
  { name: 'GEMM in scratch memory, n = 1000', figures: gemmAgainstTile },
  { name: 'growth of Sylvester from n = 100 to 1000', figures: growth },
  { name: 'import and a first 2×2 solve', figures: start },
  { name: '10,000 solves, n = 10', figures: loop },
  { name: 'Poisson, 511³', figures: largestPoisson },
];
