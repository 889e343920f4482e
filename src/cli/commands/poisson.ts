import { existsSync } from 'node:fs';
import { describeValue } from '../../core/describe';
import { rejectOption } from '../../core/options';
import type { Decoded } from '../../io/codec';
import { rangeOf } from '../../io/plot/scale';
import { isLowRank, type LowRank } from '../../lowrank/format';
import type { Domain, Formula } from '../../pde/box';
import type { Field } from '../../pde/field';
import { solvePoisson } from '../../pde/poisson';
import type { TensorInput } from '../../tensor/input';
import type { Tensor } from '../../tensor/tensor';
import { type Arguments, badUsage } from '../arguments';
import type { Command, Job } from '../command';
import { checkHoldsOrder } from '../delivery';
import { axisNames, plotSlice } from '../field-plot';
import { readConstant, readFormula, splitFormulas } from '../formula';
import { splitPick } from '../inputs';
import { methodOption, outputOption, plotOption } from '../options';

const METHODS = ['auto', 'finite-difference'] as const;

/** The right side, and the box that it lives on. */
interface Source {
  readonly f: Formula | TensorInput;
  readonly domain: Domain;
  readonly n?: number | readonly number[];
}

const unitBox = (dimension: number): Domain => Array.from({ length: dimension }, () => [0, 1]);

/** Some 10⁵ unknowns in all. One less than a power of two is quick to transform, and has a node in the middle. */
const usualSize = (dimension: number): number => 2 ** Math.min(10, Math.max(1, Math.floor(18 / dimension))) - 1;

const namesFile = (text: string): boolean => existsSync(splitPick(text).path);

function readDomain(args: Arguments): Domain | undefined {
  const text = args.text('domain');
  if (text === undefined) return text;
  return splitFormulas(text).map((part) => {
    const ends = part.split(':');
    if (ends.length !== 2) rejectOption('--domain', 'one a:b for each axis, such as 0:1,0:2*pi', text);
    const [a, b] = ends.map((end) => readConstant(end, '--domain'));
    return a < b ? [a, b] : rejectOption('each interval of --domain', 'a:b with a < b', part);
  });
}

function checkCount(name: string, list: readonly number[], { length }: Domain): void {
  if (list.length !== length) badUsage(`${name} needs one number for each of ${length} axes, but has ${list.length}`);
}

function readPoint(args: Arguments, domain: Domain): number[] | undefined {
  const text = args.text('at');
  if (text === undefined) return text;
  const point = splitFormulas(text).map((part) => readConstant(part, '--at'));
  checkCount('--at', point, domain);
  for (const [k, [a, b]] of domain.entries()) {
    if (point[k] < a || point[k] > b) badUsage(`--at has ${point[k]}, outside the domain's ${a}:${b}`);
  }
  return point;
}

function fromFormula(text: string, args: Arguments, given: Domain | undefined): Source {
  if (/\.[a-z]+(:|$)/i.test(text) && namesFile(text)) {
    badUsage(`--f takes a formula; give the file ${describeValue(text)} without --f`);
  }
  const sizes = args.integers('n', 1);
  const perAxis = sizes && sizes.length > 1 ? sizes : undefined;
  const domain = given ?? unitBox(perAxis?.length ?? (/(?<![a-z_])z\b/i.test(text) ? 3 : 2));
  if (perAxis) checkCount('-n', perAxis, domain);
  const f = readFormula(text, '--f', axisNames(domain.length));
  return { f, domain, n: perAxis ?? sizes?.[0] ?? usualSize(domain.length) };
}

/** Most formats can hold a vector only as a column or a row. */
function fromValues(values: Decoded, given: Domain | undefined): Source {
  const { shape } = values;
  const isVector = shape.length === 2 && shape.includes(1) && (given?.length ?? 1) === 1;
  if (!isVector) return { f: values, domain: given ?? unitBox(Math.max(1, shape.length)) };
  const { data, imag } = values.toDense();
  return { f: { shape: [data.length], data, imag }, domain: given ?? unitBox(1) };
}

async function readSource({ args, inputs }: Job): Promise<Source> {
  const [path] = args.operands;
  const formula = args.text('f');
  const domain = readDomain(args);
  if (path === undefined) {
    return fromFormula(formula ?? badUsage('poisson needs a formula after --f, or a file of values'), args, domain);
  }
  if (formula !== undefined) {
    badUsage(`give --f or the file ${describeValue(path)}, not both; a formula with spaces needs quotes`);
  }
  if (/[(*^]/.test(path) && !namesFile(path))
    badUsage(`there is no file ${describeValue(path)}; a formula follows --f`);
  args.refuse(['n'], 'with a file, whose shape is the grid');
  return fromValues(await inputs.read(path, 'f'), domain);
}

export const command: Command = {
  operands: ['F?'],
  details: `u is 0 on the boundary. f is a formula in x, y and z, or else the file F holds its values on the grid.`,
  options: {
    f: { value: 'formula', help: 'the right side, such as "sin(pi*x)*y"' },
    domain: { value: 'a:b,...', help: 'the interval of each axis; 0:1 by default' },
    n: { short: 'n', value: 'count,...', help: 'the unknowns per axis: one number, or one for each' },
    shift: { value: 'number', help: 'the coefficient of u; 0 by default' },
    method: methodOption(METHODS),
    at: { value: 'x,y,...', help: 'report u at this point, and plot the slice through it' },
    output: outputOption('u on the grid'),
    plot: plotOption('u over the first two axes'),
  },
  examples: [
    '--f "sin(pi*x)*y" --plot u.png',
    '--f "exp(-9*(x^2+y^2))*z" --domain -1:1,-1:1,0:2 -n 31 --at 0,0,1.5 -o u.npy',
  ],
  async run(job) {
    const { args } = job;
    args.choice('method', METHODS);
    const shift = readConstant(args.text('shift') ?? '0', '--shift');
    const source = await readSource(job);
    const point = readPoint(args, source.domain);
    checkHoldsOrder(args, source.domain.length);
    const result = job.timed('solving', () => solvePoisson({ ...source, shift, method: 'finite-difference' }));
    for (const warning of result.warnings) job.note(warning);
    const u: Field<Tensor | LowRank> = result.u;
    const { values } = u;
    const [min, max] = isLowRank(values) || values.data.length === 0 ? [] : rangeOf([values.data]);
    return {
      report: {
        method: result.method,
        shape: values.shape,
        ranks: isLowRank(values) ? values.ranks : undefined,
        residual: result.residual,
        min,
        max,
        value: point && u.evaluate(point),
        grid: args.has('json') ? u.grid.map((nodes) => Array.from(nodes)) : undefined,
      },
      name: 'u',
      value: () => values,
      plot: (plots, format) => plotSlice(plots, format, u, source.domain, point),
    };
  },
};
