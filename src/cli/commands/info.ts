import { describeShape } from '../../core/describe';
import type { Decoded, Entry } from '../../io/codec';
import { isLowRank, partsOf } from '../../lowrank/format';
import { hasImag } from '../../lowrank/parts';
import { frobeniusNorm } from '../../tensor/norms';
import { isHermitianOperand, patternOf } from '../../tensor/operand';
import { SparseMatrix } from '../../tensor/sparse';
import type { Tensor } from '../../tensor/tensor';
import { badUsage } from '../arguments';
import type { Command, Job, Outcome, Report } from '../command';
import { checkHoldsSeveral } from '../delivery';
import { drawArray } from '../drawing';
import { printable } from '../host';
import { splitPick } from '../inputs';
import { outputOption, plotOption } from '../options';
import { columns } from '../report';

/** The count of entries that are not zero, and the range of real data. */
function surveyEntries(x: Tensor | SparseMatrix): Report {
  const stored = x instanceof SparseMatrix ? x.values : x.data;
  const count = x.shape.reduce((product, size) => product * size, 1);
  let [nonzeros, min, max] = stored.length < count ? [0, 0, 0] : [0, Infinity, -Infinity];
  for (let p = 0; p < stored.length; p++) {
    if (stored[p] !== 0 || x.imag?.[p]) nonzeros++;
    min = Math.min(min, stored[p]);
    max = Math.max(max, stored[p]);
  }
  return x.imag || count === 0 ? { nonzeros } : { nonzeros, min, max };
}

function surveySquare(x: Tensor | SparseMatrix): Report {
  if (x.shape.length !== 2 || x.shape[0] !== x.shape[1]) return {};
  const { lower, upper } = patternOf(x);
  return { hermitian: isHermitianOperand(x), bandwidths: [lower, upper] };
}

function survey(x: Decoded): Report {
  const { shape } = x;
  if (isLowRank(x)) {
    const complex = hasImag(partsOf(x).arrays);
    return { kind: x.kind, shape, complex, norm: Math.exp(x.logNorm()), ranks: x.ranks, storage: x.storage };
  }
  const kind = x instanceof SparseMatrix ? 'sparse' : 'dense';
  return {
    kind,
    shape,
    complex: x.imag !== undefined,
    norm: frobeniusNorm(x),
    ...surveyEntries(x),
    ...surveySquare(x),
  };
}

function listVariables({ args, note }: Job, format: string, entries: readonly Entry[]): Outcome {
  const numeric = entries.filter(({ read }) => read);
  if (numeric.length > 1) checkHoldsSeveral(args, `${numeric.length} arrays, unless one is picked as in file:name`);
  const rows = entries.map(({ name = '', shape, type }) => [name, shape ? describeShape(shape) : '', type]);
  const table = columns([['name', 'shape', 'type'], ...rows].map((row) => row.map(printable)));
  return {
    report: { format, variables: entries.map(({ name, shape, type }) => ({ name, shape, type })) },
    text: `format  ${format}\n\n${table}\n`,
    value: () => {
      const arrays = new Map<string, Decoded>();
      for (const { name = '', read } of entries) {
        if (arrays.has(name)) badUsage(`several arrays are called ${name}`);
        if (read) arrays.set(name, read());
        else note(`${name} holds no numbers, and is left out`);
      }
      return arrays;
    },
  };
}

/** `kronsolve info`. */
export const command: Command = {
  operands: ['file'],
  details: 'A file of several variables gets a list, and one array its shape, norm and structure. -o converts it.',
  options: { output: outputOption('the numbers'), plot: plotOption('the array, or its middle slice') },
  examples: ['model.mat', 'model.mat:A -o A.npz --plot A.png'],
  async run(job) {
    const { args, inputs } = job;
    const [word] = args.operands;
    const pick = splitPick(word);
    const { format, entries } = await inputs.open(pick.path);
    const wantsList = pick.name === undefined && !args.has('plot') && !(entries.length === 1 && entries[0].read);
    if (wantsList) return listVariables(job, format, entries);
    const x = await inputs.read(word, 'the array');
    const { name, type } =
      entries.find((entry) => (pick.name === undefined ? entry.read : entry.name === pick.name)) ?? entries[0];
    return { report: { format, name, type, ...survey(x) }, name, value: () => x, plot: drawArray(x, name ?? 'X') };
  },
};
