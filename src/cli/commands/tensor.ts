import { METHODS } from '../../equations/direct/driver';
import { nearestKroneckerPreconditioner } from '../../equations/preconditioners/nearest-kronecker';
import { sylvesterPreconditioner } from '../../equations/preconditioners/sylvester';
import { solveTensorStein } from '../../equations/stein';
import { solveTensorSylvester } from '../../equations/sylvester';
import type { Decoded } from '../../io/codec';
import { KRYLOV_METHODS, type KrylovMethod } from '../../krylov/method';
import { isLowRank, type LowRank } from '../../lowrank/format';
import { readDense } from '../../tensor/input';
import { reshape, type Tensor } from '../../tensor/tensor';
import { badUsage } from '../arguments';
import type { Command, Job, Outcome } from '../command';
import { checkHoldsOrder } from '../delivery';
import { defined, readIteration } from '../options';
import { describeSolution, equationOptions, readDirect, readMaxRank, solve } from '../solving';

const COMPRESSED_METHODS = ['sweep', 'tt-fadi', 'tucker'] as const;
const ALL_METHODS = [...METHODS, ...KRYLOV_METHODS, ...COMPRESSED_METHODS] as const;
const PRECONDITIONERS = { 'nearest-kronecker': nearestKroneckerPreconditioner, sylvester: sylvesterPreconditioner };
const PRECONDITIONER_NAMES = Object.keys(PRECONDITIONERS) as (keyof typeof PRECONDITIONERS)[];

interface Problem<Right = Decoded> {
  readonly As: Decoded[];
  readonly mass: Decoded[] | undefined;
  readonly F: Right;
}

function isAmong<T extends string>(name: string, names: readonly T[]): name is T {
  return names.includes(name as T);
}

async function readProblem({ args, inputs }: Job): Promise<Problem> {
  const readList = (words: readonly string[], role: string): Promise<Decoded[]> =>
    inputs.readAll(
      words,
      words.map((_, k) => `${role}[${k}]`),
    );
  const As = await readList(args.operands.slice(0, -1), 'As');
  const mass = await readList(args.all('mass'), 'mass');
  let F = await inputs.read(args.operands[As.length], 'F');
  // Most formats have no vectors, and hold one as a column.
  const isColumn = F.shape.length === 2 && F.shape[1] === 1 && F.shape[0] !== 1;
  if (As.length === 1 && isColumn) F = reshape(readDense(F, 'F'), [F.shape[0]]);
  const modes = As.length > 1 ? As.length : Math.max(1, F.shape.length);
  if (mass.length > 1 && mass.length !== modes) {
    badUsage(`--mass must be given once, or once for each of the ${modes} modes, but is given ${mass.length} times`);
  }
  const forEachMode = (list: Decoded[]): Decoded[] => (list.length === 1 ? Array(modes).fill(list[0]) : list);
  return { As: forEachMode(As), mass: mass.length === 0 ? undefined : forEachMode(mass), F };
}

function expanded({ note }: Job, problem: Problem): Problem<Tensor> {
  if (isLowRank(problem.F)) note('F is expanded, since --stein and the Krylov methods work on dense tensors');
  return { ...problem, F: readDense(problem.F, 'F') };
}

function runDirect(job: Job, { As, mass, F }: Problem<Tensor>, method: (typeof METHODS)[number]): Outcome {
  const options = { method, ...readDirect(job.args, 'on a direct method') };
  const solution = solve(job, () =>
    job.args.has('stein') ? solveTensorStein(As, F, options) : solveTensorSylvester(As, F, { ...options, mass }),
  );
  return describeSolution(solution, solution.x, 'X');
}

function runKrylov(job: Job, { As, mass, F }: Problem<Tensor>, method: KrylovMethod): Outcome {
  const { args } = job;
  args.refuse(['estimate', 'max-rank'], `with --method ${method}`);
  const options = defined({
    method,
    restart: args.integer('restart', 1),
    window: args.integer('window', 1),
    ...readIteration(job),
  });
  const prepare = args.has('preconditioner')
    ? PRECONDITIONERS[args.choice('preconditioner', PRECONDITIONER_NAMES)]
    : undefined;
  const solution = solve(job, () =>
    args.has('stein')
      ? solveTensorStein(As, F, options)
      : solveTensorSylvester(As, F, { ...options, mass, preconditioner: prepare?.(As, { mass }) }),
  );
  return describeSolution(solution, solution.x, 'X');
}

function runCompressed(
  job: Job,
  { As, mass, F }: Problem<LowRank>,
  method: (typeof METHODS | typeof COMPRESSED_METHODS)[number],
): Outcome {
  job.args.refuse(['estimate'], 'with a low-rank F');
  if (method !== 'auto' && isAmong(method, METHODS)) job.args.refuse(['max-iterations'], `with --method ${method}`);
  const options = { method, mass, ...readIteration(job), ...readMaxRank(job.args) };
  const { x, ...solution } = solve(job, () => solveTensorSylvester(As, F, options));
  // The few passes make no curve worth seeing, so the plot shows X.
  return describeSolution({ ...solution, history: [] }, x, 'X', { kind: x.kind, ranks: x.ranks });
}

/** `kronsolve tensor`. */
export const command: Command = {
  operands: ['A...', 'F'],
  details: `Give one A for each mode of F, or one for all. With two modes the equation is A0 X + X A1^T = F.
A CP, Tucker or TT file F is never expanded, and gives a low-rank answer for a .npz file.`,
  options: {
    stein: { help: 'solve X - X x0 A0 x1 A1 ... = F' },
    mass: { value: 'file', repeats: true, help: 'a mass matrix: once for all modes, or once for each' },
    ...equationOptions(
      `${[...METHODS, ...KRYLOV_METHODS].join(', ')}; for a low-rank F also ${COMPRESSED_METHODS.join(', ')}`,
    ),
    preconditioner: { value: 'name', help: `for a Krylov method: ${PRECONDITIONER_NAMES.join(', ')}` },
    restart: { value: 'count', help: 'the steps between restarts of gmres' },
    window: { value: 'count', help: 'the basis tensors that qgmres keeps' },
  },
  examples: [
    'K.mtx K.mtx K.mtx F.npy -o X.npy --plot X.png',
    'K.mtx F.npy --method gmres --preconditioner nearest-kronecker --tol 1e-8 -o X.npy',
  ],
  printsValue: true,
  async run(job) {
    const { args } = job;
    const method = args.choice('method', ALL_METHODS);
    if (args.has('stein')) args.refuse(['mass', 'preconditioner'], 'with --stein');
    if (method !== 'gmres') args.refuse(['restart'], 'without --method gmres');
    if (method !== 'qgmres') args.refuse(['window'], 'without --method qgmres');
    if (!isAmong(method, KRYLOV_METHODS)) args.refuse(['preconditioner'], 'without a Krylov method');
    const problem = await readProblem(job);
    const { F } = problem;
    checkHoldsOrder(args, F.shape.length);
    if (isAmong(method, KRYLOV_METHODS)) return runKrylov(job, expanded(job, problem), method);
    if (isLowRank(F) && !args.has('stein')) return runCompressed(job, { ...problem, F }, method);
    if (isAmong(method, COMPRESSED_METHODS)) badUsage(`--method ${method} needs a low-rank F, and no --stein`);
    return runDirect(job, expanded(job, problem), method);
  },
};
