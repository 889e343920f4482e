// solveElliptic by HSS beside dense LU, on Shen, Wang and Xia's examples: the square wave has high ranks, the peak low ones.
import { probe } from '../lib/figures.mjs';

const EXAMPLES = { squareWave: 'square wave', peak: 'peak' };

function time(setup, example, calls, rounds) {
  const { runs } = probe('hss', setup, JSON.stringify({ example, calls, rounds }));
  const wrong = runs.find(({ residual }) => !(residual <= 1e-10));
  if (wrong) throw new Error(`${wrong.method} left a residual of ${wrong.residual} at N = ${wrong.N}`);
  return runs;
}

const timeRow = ({ method, N, time }) => ({ label: `${method}, N = ${N}: processor time`, value: time, unit: 's' });

function againstLu(setup) {
  const [hss] = time(setup, 'squareWave', [['hss', 10240]], 3);
  const [lu] = time(setup, 'squareWave', [['lu', 10240]], 1);
  return [
    ...[hss, lu].map(timeRow),
    { label: 'relative difference of ∫u', value: Math.abs(hss.integral / lu.integral - 1), atMost: 1e-8 },
    { label: 'lu over hss', value: lu.time / hss.time, atLeast: 10 },
  ];
}

function growth(setup, example) {
  const calls = [2048, 20480].map((N) => ['hss', N]);
  const runs = time(setup, example, calls, 3);
  return [...runs.map(timeRow), { label: 'growth', value: runs[1].time / runs[0].time, atMost: 25 }];
}

function crossover(setup, example) {
  const sizes = [256, 384, 512, 768, 1024, 1536, 2048];
  const calls = sizes.flatMap((N) => ['lu', 'hss'].map((method) => [method, N]));
  const runs = time(setup, example, calls, 3);
  return sizes.map((N, i) => ({ label: `lu over hss, N = ${N}`, value: runs[2 * i].time / runs[2 * i + 1].time }));
}

export default [
  { name: 'square wave, beside LU at N = 10240', figures: againstLu },
  ...Object.entries(EXAMPLES).flatMap(([example, name]) => [
    { name: `${name}, growth`, figures: (setup) => growth(setup, example) },
    { name: `${name}, crossover`, figures: (setup) => crossover(setup, example) },
  ]),
  { name: 'peak, N = 102400', figures: (setup) => time(setup, 'peak', [['hss', 102400]], 1).map(timeRow) },
];
