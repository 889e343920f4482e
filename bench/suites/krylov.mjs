// Our times include building the operator and the preconditioner; SciPy's leave out assembling its matrix. The first
// row's preconditioner inverts another discretization, never the operator itself. The direct solve is there for scale.
import {
  gmres,
  nearestKroneckerPreconditioner,
  solveTensorSylvester,
  sylvesterOperator,
  sylvesterPreconditioner,
  tbicor,
  tcors,
} from 'kronsolve';
import { sylvesterResidual } from '../lib/arithmetic.mjs';
import { CENTRAL, convectionDiffusion, imageOfOnes } from '../lib/convection.mjs';
import { kronsolve, scipy } from '../lib/solvers.mjs';

const N = 100;
const TOL = 1e-8;
const SPEEDS = [1, 2, 3];

function iteration(solver, precondition, name) {
  return kronsolve(({ A, B, C, F }) => {
    const As = [A, B, C];
    return solver(sylvesterOperator(As), F, { tol: TOL, preconditioner: precondition?.(As) }).x;
  }, name);
}

const peer = (name, method, options = '') =>
  scipy(name, `solve_by_krylov("${method}", [A, B, C], F, ${TOL}${options})`);

/** `nearby(c)` is the coefficient that the Sylvester preconditioner takes for a speed c. */
function problem(v, kind, nearby, ...morePeers) {
  return {
    name: `v = ${v}, ${N}³; GMRES preconditioned by ${kind}`,
    inputs() {
      const [A, B, C] = SPEEDS.map((c) => convectionDiffusion(N, v, c));
      return { A, B, C, F: imageOfOnes([A, B, C]) };
    },
    residual: ({ A, B, C, F }, X) => sylvesterResidual([A, B, C], X, F),
    targets: { ratio: 0.5 },
    solvers: [
      iteration(gmres, () => sylvesterPreconditioner(SPEEDS.map(nearby))),
      iteration(tcors, nearestKroneckerPreconditioner, 'tcors, nearest Kronecker'),
      iteration(tbicor, undefined, 'tbicor, no preconditioner'),
      kronsolve(({ A, B, C, F }) => solveTensorSylvester([A, B, C], F).x, 'direct, not an iteration'),
      peer('SciPy, BiCGSTAB', 'bicgstab'),
      peer('SciPy, GMRES(20)', 'gmres', ', restart=20'),
      ...morePeers,
    ],
  };
}

export default [
  problem(
    1,
    'the diffusion alone',
    () => convectionDiffusion(N, 1, 0),
    peer('SciPy, preconditioned GMRES', 'gmres', ', M=poisson_inverse(F.shape)'),
  ),
  problem(0.01, 'central differences', (c) => convectionDiffusion(N, 0.01, c, CENTRAL)),
];
