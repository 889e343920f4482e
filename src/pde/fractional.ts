import { checkKeys, choice, finiteNumber, flag, rejectOption } from '../core/options';
import { readBox } from './box';
import { boxEigenspace } from './fractional/box';
import { solvePower } from './fractional/power';
import type { FractionalProblem, FractionalResult } from './fractional/problem';
import { axisMaker, basesOf } from './galerkin/axes';
import { checkBalance } from './galerkin/balance';
import { readSource, sourceShape } from './sampling';
import { checkFitsNodes } from './series/expansion';
import { deliver, refine } from './series/refine';
import { readResolution, SPECTRAL_KEYS } from './series/resolution';
import { Series } from './series/series';

/**
 * Solves (−Δ)^s u = f for the spectral power of −Δ, 0 < s < 1. Costs O(d·n) per unknown. Throws `NO_CONVERGENCE`, with the
 * field, if refinement reaches its cap; `SINGULAR` for incompatible data; `SHAPE`, `OPTION`, `NOT_FINITE`, `TOO_LARGE`.
 */
export function solveFractional<Check extends boolean = true>(
  problem: FractionalProblem<Check>,
): FractionalResult<Check>;
export function solveFractional(problem: FractionalProblem): FractionalResult<boolean> {
  checkKeys(problem, ['domain', 's', 'f', 'boundary', 'method', ...SPECTRAL_KEYS, 'check'], 'problem');
  choice(problem.method, 'method', ['auto', 'direct']);
  const s = finiteNumber(problem.s, 's');
  if (!(s > 0 && s < 1)) rejectOption('s', 'between 0 and 1, both excluded', s);
  const check = flag(problem.check, 'check', true);
  const box = readBox(problem.domain, problem.boundary);
  const f = readSource(problem.f ?? 0, 'f', box.length);
  const resolution = readResolution(problem, box, sourceShape(f));
  const axesAt = axisMaker(box);
  if (resolution.n) checkFitsNodes(f, 'f', basesOf(axesAt(resolution.n)));
  const power = { s, approximate: () => undefined };
  const { level, report, shortfall } = refine((n) => solvePower(boxEigenspace(box, axesAt(n)), power, f), resolution);
  if (level.balance && report.converged) checkBalance(level.balance.mean, level.balance.inputs, true);
  const residual = check ? level.residual() : undefined;
  const result = { u: new Series(level.fields[0]), residual, ...report, warnings: [...level.warnings] };
  return deliver({ ...result, method: 'direct' as const }, shortfall, resolution);
}
