// The right side of a problem on a box, from `--f` or from a file.
import { existsSync } from 'node:fs';
import { describeValue } from '../../core/describe';
import type { Decoded } from '../../io/codec';
import type { Domain, Formula } from '../../pde/box';
import type { TensorInput } from '../../tensor/input';
import { type Arguments, badUsage } from '../arguments';
import type { Job } from '../command';
import { readFormula } from '../formula';
import { splitPick } from '../inputs';
import { axisNames, readCounts, readDomain } from './axes';
import { BOUNDARY_OPTIONS } from './boundary';

/** The right side, and the box that it lives on. */
export interface Source {
  readonly f: Formula | TensorInput;
  readonly domain: Domain;
  readonly n?: readonly number[];
}

const unitBox = (dimension: number): Domain => Array.from({ length: dimension }, () => [0, 1]);

const namesFile = (text: string): boolean => existsSync(splitPick(text).path);

const boundaryTexts = (args: Arguments): string[] => Object.keys(BOUNDARY_OPTIONS).flatMap((name) => args.all(name));

function impliedDimension(formula: string, args: Arguments): number {
  const { length } = args.integers('n', 1) ?? [];
  if (length > 1) return length;
  return [formula, ...boundaryTexts(args)].some((text) => /(?<![a-z_])z(min|max)?\b/i.test(text)) ? 3 : 2;
}

function fromFormula(text: string, args: Arguments, given: Domain | undefined): Source {
  if (/\.[a-z]+(:|$)/i.test(text) && namesFile(text)) {
    badUsage(`--f takes a formula; give the file ${describeValue(text)} without --f`);
  }
  const domain = given ?? unitBox(impliedDimension(text, args));
  const n = readCounts(args, 'n', 1, domain);
  return { f: readFormula(text, '--f', axisNames(domain.length)), domain, n };
}

/** Most formats can hold a vector only as a column or a row. */
function fromValues(values: Decoded, given: Domain | undefined): Source {
  const { shape } = values;
  const isVector = shape.length === 2 && shape.includes(1) && (given?.length ?? 1) === 1;
  if (!isVector) return { f: values, domain: given ?? unitBox(Math.max(1, shape.length)) };
  const { data, imag } = values.toDense();
  return { f: { shape: [data.length], data, imag }, domain: given ?? unitBox(1) };
}

/** Reads f, `--domain` and `--n`. With boundary data alone, f is 0. */
export async function readSource({ args, inputs }: Job): Promise<Source> {
  const [path] = args.operands;
  const formula = args.text('f');
  const domain = readDomain(args);
  if (path === undefined) {
    if (formula === undefined && boundaryTexts(args).length === 0) {
      badUsage('poisson needs a formula after --f, a file of values, or boundary data');
    }
    return fromFormula(formula ?? '0', args, domain);
  }
  if (formula !== undefined) {
    badUsage(`give --f or the file ${describeValue(path)}, not both; a formula with spaces needs quotes`);
  }
  if (/[(*^]/.test(path) && !namesFile(path))
    badUsage(`there is no file ${describeValue(path)}; a formula follows --f`);
  args.refuse(['n'], 'with a file, whose shape is the grid');
  return fromValues(await inputs.read(path, 'f'), domain);
}
