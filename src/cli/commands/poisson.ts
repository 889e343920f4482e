import { choice, rejectOption } from '../../core/options';
import { isLowRank, type LowRank } from '../../lowrank/format';
import { isFormula } from '../../pde/box';
import type { Field } from '../../pde/field';
import { solveFractional } from '../../pde/fractional';
import { solvePoisson } from '../../pde/poisson';
import type { SpectralOptions, SpectralReport } from '../../pde/series/resolution';
import type { Tensor } from '../../tensor/tensor';
import { type Arguments, badUsage } from '../arguments';
import type { Command, Job } from '../command';
import { readConstant } from '../formula';
import { defined, methodOption, readTolerance } from '../options';
import { usualSize } from '../pde/axes';
import { BOUNDARY_OPTIONS, readBoundary } from '../pde/boundary';
import { describeField, readView, type Storage, VIEW_OPTIONS } from '../pde/output';
import { REFINEMENT_OPTIONS, readRefinement } from '../pde/refinement';
import { readSource, type Source } from '../pde/source';
import { inBoxTerms, withBoxTerms } from '../pde/wording';
import { LOW_RANK_OPTIONS, readMaxRank } from '../solving';

const METHODS = ['auto', 'spectral', 'ultraspherical', 'finite-difference'] as const;
const FRACTIONAL_METHODS = ['auto', 'direct', 'extension'] as const;
type Method = Exclude<(typeof METHODS)[number], 'auto'>;

/** What every method returns. */
interface Solved extends Partial<SpectralReport> {
  readonly u: Field<Tensor | LowRank>;
  readonly method: string;
  readonly residual: number | undefined;
  readonly imbalance?: number;
  readonly warnings: readonly string[];
}

/** A problem that is checked and ready. */
interface Solver extends Storage {
  solve(): Solved;
}

/** A spectral solver would take a file's values to lie on its own uneven nodes. */
const NEEDS_FORMULA = 'needs a formula after --f; a file holds values on the even grid of finite differences';

function readMethod(args: Arguments, { f }: Source): Method {
  const method = args.choice('method', METHODS);
  if (method === 'auto') return isFormula(f) ? 'spectral' : 'finite-difference';
  if (method !== 'finite-difference' && !isFormula(f)) badUsage(`--method ${method} ${NEEDS_FORMULA}`);
  return method;
}

function readDifferences(args: Arguments, { f, domain, n }: Source): Pick<SpectralOptions, 'n' | 'tol'> {
  args.refuse(['max-n', 'allow-unconverged'], 'on finite differences, which do not refine');
  if (isLowRank(f)) return defined({ tol: readTolerance(args) });
  args.refuse(['tol'], 'on finite differences, unless f is of low rank');
  return isFormula(f) ? { n: n ?? usualSize(domain.length) } : {};
}

function readPoisson(job: Job, source: Source): Solver {
  const { args } = job;
  const { f, domain } = source;
  const method = readMethod(args, source);
  const isCompressed = method === 'ultraspherical' || isLowRank(f);
  if (!isCompressed) args.refuse(['max-rank'], 'without a low-rank file or --method ultraspherical');
  const boundary = readBoundary(args, domain.length);
  const shift = readConstant(args.text('shift') ?? '0', '--shift');
  const resolution =
    method === 'finite-difference' ? readDifferences(args, source) : readRefinement(job, source.n, isCompressed);
  const problem = { f, domain, boundary, shift, method, ...resolution, ...readMaxRank(args) };
  // In many dimensions an even sample would be dense, and so either coarse or vast.
  const keepsNodes = method === 'finite-difference' || (isCompressed && domain.length > 3);
  return { keepsNodes, isCompressed, solve: () => solvePoisson(problem) };
}

function readFractional(job: Job, { f, domain, n }: Source, power: string): Solver {
  const { args } = job;
  const s = readConstant(power, '--s');
  if (!(s > 0 && s < 1)) rejectOption('--s', 'above 0 and below 1', s);
  if (!isFormula(f)) badUsage(`--s ${NEEDS_FORMULA}`);
  if (args.has('shift')) badUsage('--shift cannot be combined with --s');
  args.refuse(['max-rank'], 'with --s');
  const method = choice(args.text('method'), 'with --s, --method', FRACTIONAL_METHODS);
  const boundary = readBoundary(args, domain.length);
  const resolution = readRefinement(job, n, false);
  return {
    keepsNodes: false,
    isCompressed: false,
    solve: () => solveFractional({ f, domain, boundary, s, method, ...resolution }),
  };
}

export const command: Command = {
  operands: ['F?'],
  details: `f and g are formulas in x, y and z, or else the file F holds f on an even grid.
A formula is solved by a spectral method, which refines until --tol is met, and a file by finite differences.
Sides are xmin, xmax, ymin and so on, with commas between them; x stands for xmin,xmax.
A condition without "sides:" holds on all sides that no other names.`,
  options: {
    f: { value: 'formula', help: 'the right side, such as "sin(pi*x)*y"' },
    domain: { value: 'a:b,...', help: 'the interval of each axis; 0:1 by default' },
    shift: { value: 'number', help: 'the coefficient of u; 0 by default' },
    s: { value: 'power', help: 'solve (-Laplacian)^s u = f instead, for 0 < s < 1' },
    ...BOUNDARY_OPTIONS,
    method: { value: 'name', help: `${methodOption(METHODS).help}; with --s: ${FRACTIONAL_METHODS.join(', ')}` },
    n: { short: 'n', value: 'count,...', help: 'fix the unknowns per axis: one number, or one for each' },
    ...REFINEMENT_OPTIONS,
    'max-rank': LOW_RANK_OPTIONS['max-rank'],
    ...VIEW_OPTIONS,
  },
  examples: [
    '--f "sin(pi*x)*y" --plot u.png',
    '--boundary "exp(x)*sin(y)" --domain -1:1,0:pi --at 0,pi/2',
    '--f "cos(2*pi*x)*z" --periodic x --neumann y:0 --robin zmax:1,2,0 --grid 33 -o u.npy',
    '--f "sin(pi*x)*sin(2*pi*y)" --s 0.5 --at 0.5,0.25',
  ],
  async run(job) {
    const source = await readSource(job);
    const dimension = source.domain.length;
    const power = job.args.text('s');
    const solver = power === undefined ? readPoisson(job, source) : readFractional(job, source, power);
    const view = readView(job.args, source.domain, solver);
    const result = job.timed('solving', () => withBoxTerms(dimension, solver.solve));
    const { n, errorEstimate, converged, residual, imbalance } = result;
    const warnings = result.warnings.map((warning) => inBoxTerms(warning, dimension));
    for (const warning of warnings) job.note(warning);
    if (converged === false) job.note('the answer misses --tol');
    return describeField(result.u, view, {
      method: result.method,
      n,
      errorEstimate,
      // With a given n, "yes" would promise an accuracy that was never sought.
      converged: source.n && converged ? undefined : converged,
      residual,
      imbalance: imbalance || undefined,
      warnings: job.args.has('json') ? warnings : warnings.length || undefined,
    });
  },
};
