import { describeCount, describeShape } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { METHODS } from '../../equations/direct/driver';
import { solveLowRankDiscreteLyapunov, solveLowRankLyapunov } from '../../equations/low-rank-lyapunov';
import { solveDiscreteLyapunov, solveLyapunov } from '../../equations/lyapunov';
import { matmul } from '../../linalg/matmul';
import { adjoint } from '../../tensor/arithmetic';
import { type Operand, readOperand, readSquare } from '../../tensor/input';
import { conjugateOperand, hermitianParts, transposeOperand } from '../../tensor/operand';
import { reshape, Tensor } from '../../tensor/tensor';
import { badUsage } from '../arguments';
import type { Command, Job, Outcome } from '../command';
import { readIteration } from '../options';
import { describeSolution, equationOptions, readDirect, readMaxRank, solve } from '../solving';

const GRAMIAN_METHODS = ['auto', 'schur'] as const;
const LOW_RANK_METHODS = ['auto', 'fadi', 'fi-adi'] as const;

/** The arguments of the library's solvers. `source` is Q, or the B of Q = BBᴴ. */
interface System {
  readonly A: Operand;
  readonly E: Operand | undefined;
  readonly source: Operand;
}

const adjointOf = (a: Operand): Operand => conjugateOperand(transposeOperand(a));

/** The system whose controllability Gramian is the observability Gramian of the one with this output matrix. */
function dualOf({ A, E, source }: System): System {
  const C = source instanceof Tensor && source.shape.length === 1 ? reshape(source, [1, source.shape[0]]) : source;
  if (C.shape.length !== 2 || C.shape[1] !== A.shape[0]) {
    const expected = `a matrix with ${describeCount(A.shape[0], 'column')} to match A`;
    throw new KronsolveError('SHAPE', `C must be ${expected}, but is ${describeShape(source.shape)}`);
  }
  return { A: adjointOf(A), E: E && adjointOf(E), source: adjointOf(C) };
}

async function readSystem({ args, inputs }: Job, role: string): Promise<System> {
  const [first, second] = args.operands;
  const mass = args.text('E');
  const A = await inputs.read(first, 'A');
  const source = await inputs.read(args.text(role) ?? second, role);
  const E = mass === undefined ? mass : await inputs.read(mass, 'E');
  try {
    const system = { A: readSquare(A, 'A'), E: E && readSquare(E, 'E'), source: readOperand(source, role) };
    return role === 'C' ? dualOf(system) : system;
  } catch (error) {
    throw inputs.explain(error);
  }
}

async function runLowRank(job: Job, role: string): Promise<Outcome> {
  const { args } = job;
  args.refuse(['cholesky', 'estimate'], 'with --low-rank');
  const options = { method: args.choice('method', LOW_RANK_METHODS), ...readIteration(job), ...readMaxRank(args) };
  const solver = args.has('discrete') ? solveLowRankDiscreteLyapunov : solveLowRankLyapunov;
  const { A, E, source } = await readSystem(job, role);
  const solution = solve(job, () => solver(A, source, { E, ...options }));
  return describeSolution(solution, solution.x, 'Z', { rank: solution.x.shape[1] });
}

async function runDense(job: Job, role: string): Promise<Outcome> {
  const { args } = job;
  // A Gramian comes from its factor, which keeps it semidefinite and refuses an unstable system, since that has none.
  const cholesky = role !== 'Q';
  const method = args.choice('method', cholesky ? GRAMIAN_METHODS : METHODS);
  const options = { method, ...readDirect(args, 'without --low-rank') };
  const solver = args.has('discrete') ? solveDiscreteLyapunov : solveLyapunov;
  const { A, E, source } = await readSystem(job, role);
  const solution = solve(job, () => {
    const found = solver(A, source, { E, cholesky, ...options });
    if (!cholesky || args.has('cholesky')) return found;
    return { ...found, x: hermitianParts(matmul(found.x, adjoint(found.x))).hermitian as Tensor };
  });
  return describeSolution(solution, solution.x, args.has('cholesky') ? 'L' : 'X');
}

/** `kronsolve lyapunov`. */
export const command: Command = {
  operands: ['A', 'Q?'],
  details: "Give Q, or for a Gramian of a stable system --B or --C. ' is the conjugate transpose.",
  options: {
    B: { value: 'file', help: "Q = BB', which gives the controllability Gramian" },
    C: { value: 'file', help: "Q = C'C, with A' for A and E' for E: the observability Gramian" },
    E: { value: 'file', help: 'the identity if absent' },
    discrete: { help: "solve AXA' - EXE' + Q = 0" },
    cholesky: { help: "answer with the lower triangular L of the Gramian LL'" },
    'low-rank': { help: "answer with a tall Z of the Gramian ZZ', for large sparse systems" },
    ...equationOptions(
      `${METHODS.join(', ')}; for a Gramian: ${GRAMIAN_METHODS.join(', ')}; with --low-rank: ${LOW_RANK_METHODS.join(', ')}`,
    ),
  },
  examples: [
    'model.mat:A --B model.mat:B -o P.mat',
    'model.mat:A --B model.mat:B --E model.mat:E --low-rank --tol 1e-8 -o Z.npy',
  ],
  printsValue: true,
  run(job) {
    const { args } = job;
    const roles = [...(args.operands.length === 2 ? ['Q'] : []), ...['B', 'C'].filter((name) => args.has(name))];
    if (roles.length !== 1) badUsage('give exactly one of a file Q, --B and --C');
    const factor = ['low-rank', 'cholesky'].find((name) => args.has(name));
    if (factor && roles[0] === 'Q') badUsage(`--${factor} needs --B or --C in place of Q`);
    return args.has('low-rank') ? runLowRank(job, roles[0]) : runDense(job, roles[0]);
  },
};
