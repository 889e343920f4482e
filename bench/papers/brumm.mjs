import * as linalg from 'kronsolve/linalg';
import { solveSchrodinger } from 'kronsolve/pde';
import { denseTorsionStep, drivenError, largestGap, torsionStep } from '../lib/hermite.mjs';

const STEPS = [10, 20, 40];

/**
 * Figure 11 is reproduced with the whole Hamiltonian and the largest entry, though its text has W alone and the 2-norm.
 * Its matrix is that of the quadrature on the full set. Ours is that of the product on the cross, in both steps compared.
 */
function lanczos() {
  const figures = [
    [2, [1.65e-3, 4.128e-4, 1.032e-4]],
    [4, [2.011e-5, 1.275e-6, 8e-8]],
    [6, [2.767e-7, 4.52e-9, 7.142e-11]],
  ];
  const exact = STEPS.map((steps) => torsionStep(solveSchrodinger, 1 / steps));
  return figures.flatMap(([m, errors]) =>
    STEPS.map((steps, i) => ({
      label: `m = ${m}, h = 1/${steps}`,
      independent: errors[i],
      ours: largestGap(torsionStep(solveSchrodinger, 1 / steps, m), exact[i]),
      within: 0.05,
    })),
  );
}

/** The figures are for four Lanczos vectors. Here both steps are exact, which moves the first by 3%. */
function reduction() {
  const figures = [4.296e-7, 2.084e-7, 1.04e-7];
  return STEPS.map((steps, i) => {
    const step = torsionStep(solveSchrodinger, 1 / steps);
    const ours = largestGap(step, denseTorsionStep(linalg, step.rule, 1 / steps));
    return { label: `h = 1/${steps}`, independent: figures[i], ours, within: 0.05 };
  });
}

function magnus() {
  const figures = { magnus2: [3.966e-4, 9.897e-5, 2.473e-5], magnus4: [2.959e-7, 1.849e-8, 1.156e-9] };
  return Object.entries(figures).flatMap(([method, errors]) =>
    STEPS.map((steps, i) => ({
      label: `${method}, ${steps} steps`,
      independent: errors[i],
      ours: drivenError(solveSchrodinger, method, steps),
      within: 0.05,
    })),
  );
}

export default {
  authors: 'Brumm',
  title: 'A fast matrix-free algorithm for spectral approximations to the Schrödinger equation',
  cases: [
    { name: 'Figure 11, the error of one Lanczos step', rows: lanczos },
    { name: 'Figure 11, what the product on the cross changes', rows: reduction },
    { name: 'A driven oscillator in three dimensions, not in the paper', rows: magnus },
  ],
};
