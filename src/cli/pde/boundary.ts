// Boundary conditions, from options such as `--neumann xmin,y:0`.
import { describeValue } from '../../core/describe';
import { rejectOption } from '../../core/options';
import type { Boundary, Side } from '../../pde/box';
import { type Arguments, badUsage } from '../arguments';
import type { Option } from '../command';
import { readConstant, readFormula, splitFormulas } from '../formula';
import { axisNames, sideNames } from './axes';

/** The options that `readBoundary` reads. */
export const BOUNDARY_OPTIONS: Readonly<Record<string, Option>> = {
  boundary: { value: 'g', help: 'u = g on all sides that no other option names; 0 by default' },
  dirichlet: { value: 'sides:g', repeats: true, help: 'u = g on these sides' },
  neumann: { value: 'sides:g', repeats: true, help: 'du/dn = g, where n points outward' },
  robin: { value: 'sides:a,b,g', repeats: true, help: 'a*u + b*du/dn = g' },
  periodic: { value: 'axes', repeats: true, help: 'the axes along which u repeats, such as x,y' },
};

const KINDS = ['boundary', 'dirichlet', 'neumann', 'robin'] as const;

/** A colon in a formula comes after a question mark, so this never matches a part of one. */
const SIDES_AND_DATA = /^([\w\s,]*):(.*)$/s;

/** A condition, and the option that gave it. */
interface Claim {
  readonly option: string;
  readonly condition: Side | 'periodic';
}

function readCondition(kind: (typeof KINDS)[number], text: string, variables: readonly string[]): Side {
  const option = `--${kind}`;
  if (/^[\w\s,]+=(?!=)/.test(text)) {
    badUsage(
      `${option} ${describeValue(text)}: a colon follows the sides, which have names such as ${variables[0]}min`,
    );
  }
  if (kind !== 'robin') {
    const g = readFormula(text, option, variables);
    return kind === 'neumann' ? { neumann: g } : { dirichlet: g };
  }
  const parts = splitFormulas(text);
  if (parts.length !== 3) rejectOption(option, 'a,b,g for a*u + b*du/dn = g', text);
  const [a, b] = parts.slice(0, 2).map((part, k) => readConstant(part, `${'ab'[k]} of ${option}`));
  if (a === 0 && b === 0) badUsage(`${option} has a = b = 0, which is no condition`);
  return { robin: [a, b, readFormula(parts[2], option, variables)] };
}

/** The sides in a list such as `xmin,y`, where an axis stands for both of its own. */
function sidesIn(list: string, { option, condition }: Claim, dimension: number): string[] {
  const [axes, sides] = [axisNames(dimension), sideNames(dimension)];
  const known = condition === 'periodic' ? axes : [...axes, ...sides.flat()];
  return list.split(',').flatMap((part) => {
    const name = part.trim();
    if (known.includes(name)) return sides[axes.indexOf(name)] ?? name;
    const what = condition === 'periodic' ? 'axis' : 'side';
    return badUsage(`${option}: unknown ${what} ${describeValue(name)}; known: ${known.join(', ')}`);
  });
}

/** The conditions on a box of this dimension; undefined if no option gives any. Throws `OPTION`. */
export function readBoundary(args: Arguments, dimension: number): Boundary | undefined {
  const claims = new Map<string, Claim>();
  let rest: Claim | undefined;
  const assign = (list: string | undefined, claim: Claim): void => {
    for (const side of list === undefined ? [list] : sidesIn(list, claim, dimension)) {
      const rival = side === undefined ? rest : claims.get(side);
      if (rival) badUsage(`${rival.option} and ${claim.option} both give a condition on ${side ?? 'all sides'}`);
      if (side === undefined) rest = claim;
      else claims.set(side, claim);
    }
  };
  for (const list of args.all('periodic')) assign(list, { option: '--periodic', condition: 'periodic' });
  for (const kind of KINDS) {
    for (const text of args.all(kind)) {
      const [, list, data = text] = SIDES_AND_DATA.exec(text) ?? [];
      assign(list, { option: `--${kind}`, condition: readCondition(kind, data, axisNames(dimension)) });
    }
  }
  if (!rest && claims.size === 0) return undefined;
  if (rest && claims.size === 2 * dimension)
    badUsage(`${rest.option} has no effect, since other options name all sides`);
  return sideNames(dimension).map((names) => {
    const [lower, upper] = names.map((side) => (claims.get(side) ?? rest)?.condition ?? { dirichlet: 0 });
    return lower === 'periodic' || upper === 'periodic' ? 'periodic' : [lower, upper];
  });
}
