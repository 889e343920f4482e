import { solveWave } from 'kronsolve/pde';
import { distance, planeWave, pulse, travelling } from '../lib/waveguide.mjs';

const NO_TIME = 'the paper gives no final time; at t = 2 an independent computation also finds 0.12';
const AT_NODES = 'the reference is met at the Gauss nodes, so it seems to leave out the error of interpolation';

const row = (label, independent, ours) => ({ label, independent, ours, within: 0.05 });

function pulseRows() {
  const reference = solveWave(pulse(70, 6, 0.001));
  const errors = { 20: 8.0e-2, 30: 2.45e-2, 40: 7.52e-3, 48: 2.47e-3 };
  const results = Object.fromEntries(Object.keys(errors).map((K) => [K, solveWave(pulse(Number(K), 6, 0.002))]));
  const errorAt = (K) => distance(results[K], reference);
  const rate = Math.log(errorAt(20) / errorAt(48)) / 28;
  const norm = distance(reference, () => 0);
  return [
    row('norm of u, K = 70', 0.4517, norm),
    ...Object.entries(errors).map(([K, error]) => row(`error, K = ${K}`, error, errorAt(K))),
    { label: 'decay of the error with K', printed: 0.15, ours: rate, within: 0.05, unreproduced: NO_TIME },
    row(
      'change with exact coefficients, K = 48',
      7.0e-3,
      distance(solveWave(pulse(48, undefined, 0.002)), results[48]),
    ),
  ];
}

function planeRows([K, error]) {
  const result = solveWave(travelling(Number(K), undefined, 0.001));
  return [
    row(`error at the Gauss nodes, K = ${K}`, error, distance(result, planeWave, Number(K) + 1)),
    { ...row(`error on the whole square, K = ${K}`, error, distance(result, planeWave)), unreproduced: AT_NODES },
  ];
}

const planeError = (K, R) => distance(solveWave(travelling(K, R, 0.001)), planeWave);

export default {
  authors: 'Brumm and Kieri',
  title: 'A matrix-free Legendre spectral method for initial-boundary value problems',
  cases: [
    { name: 'Section 6, a pulse in a waveguide, R = 6, t = 2', rows: pulseRows },
    {
      name: 'A plane wave in the same waveguide, exact coefficients',
      rows: () => Object.entries({ 12: 1.26e-3, 16: 2.77e-6, 20: 2.72e-9 }).flatMap(planeRows),
    },
    {
      name: 'A plane wave in the same waveguide, K = 24',
      rows: () =>
        Object.entries({ 6: 2.46e-2, 12: 1.25e-4, 20: 5.83e-8 }).map(([R, error]) =>
          row(`error, R = ${R}`, error, planeError(24, Number(R))),
        ),
    },
  ],
};
