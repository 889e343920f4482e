// Tests of what a method assumes about the maps. They cost products, so they wait until a run is in trouble.
import { minus, modulus } from '../core/complex';
import { frobeniusNorm, innerProduct } from '../tensor/norms';
import type { Action } from '../tensor/operator';
import type { Tensor } from '../tensor/tensor';
import type { System } from './system';
import { addAndMeasure, addMultiple, combine } from './vectors';

/** The relative mismatch that still passes as rounding, even in single precision. */
const MOST_MISMATCH = 1e-5;

/** Two tensors to test with, and one to overwrite. */
type Probe = readonly [x: Tensor, y: Tensor, image: Tensor];

function randomProbe(system: System): Probe {
  const [x, y, image] = Array.from({ length: 3 }, system.vector);
  system.randomize(x);
  system.randomize(y);
  return [x, y, image];
}

/** Compares ⟨x, A(y)⟩ with ⟨B(x), y⟩. */
function areAdjoint(a: Action, b: Action, [x, y, image]: Probe): boolean {
  a(y, image);
  const first = innerProduct(x, image);
  b(x, image);
  const typical = (frobeniusNorm(image) * frobeniusNorm(y)) / Math.sqrt(image.data.length);
  return modulus(minus(first, innerProduct(image, y))) <= MOST_MISMATCH * typical;
}

/** The name of a map whose adjoint is not its action `partner`. */
function findMismatch(system: System, partner: 'forward' | 'adjoint', probe: Probe): string | undefined {
  return (['operator', 'preconditioner'] as const).find((name) => {
    const map = system[name];
    return map && !areAdjoint(map.forward, map[partner], probe);
  });
}

/** Compares A(x) + A(y) with A(x + y). */
function isAdditive(system: System, a: Action): boolean {
  const [x, y, sum] = randomProbe(system);
  const image = system.vector();
  a(x, sum);
  a(y, image);
  const size = frobeniusNorm(sum) + frobeniusNorm(image);
  addMultiple(sum, 1, image);
  combine(x, 1, x, 1, y);
  a(x, image);
  return !(addAndMeasure(sum, -1, image) > MOST_MISMATCH * size);
}

/** Names a map that is not linear, if there is one. Such a map would fail the other tests too. */
export function findNonlinearMap(system: System): string | undefined {
  const { operator, preconditioner } = system;
  if (!isAdditive(system, operator.forward)) return 'operator is not linear; move any constant term into F';
  if (!preconditioner || isAdditive(system, preconditioner.forward)) return undefined;
  return 'preconditioner is not a fixed linear map; if it iterates, give it a smaller tol';
}

/** Names a map that is not Hermitian, if there is one. Without a probe it allocates a random one, which is surer. */
export function findSkewMap(system: System, probe: Probe = randomProbe(system)): string | undefined {
  const name = findMismatch(system, 'forward', probe);
  return name && `${name} is not Hermitian, so use gmres or tcors`;
}

/** Names a map whose `applyAdjoint` is wrong, if there is one. */
export function findWrongAdjoint(system: System): string | undefined {
  const name = findMismatch(system, 'adjoint', randomProbe(system));
  return name && `${name}.applyAdjoint is not the adjoint of ${name}.apply`;
}
