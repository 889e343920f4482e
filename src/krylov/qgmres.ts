// L(X) = F by quasi-GMRES with the direct update (DQGMRES): each basis tensor is orthogonal to the last few only.
import { integer } from '../core/options';
import type { TensorInput } from '../tensor/input';
import type { Operator } from '../tensor/operator';
import { Arnoldi } from './arnoldi';
import { DirectUpdate, HessenbergQr } from './least-squares';
import type { Iteration } from './method';
import { checkKrylovKeys, type KrylovOptions, type KrylovSolution, solveBy } from './solve';
import type { System } from './system';

/** Settings of `qgmres`. */
export interface QgmresOptions extends KrylovOptions {
  /** How many earlier basis tensors each new one is made orthogonal to; 10 unless given. */
  window?: number;
}

function prepare(system: System, window: number): Iteration {
  const arnoldi = new Arnoldi(system.forward, system.vector, 'use a smaller window', window);
  const update = new DirectUpdate(system.vector, window);
  return {
    *steps(r) {
      const qr = new HessenbergQr(window);
      arnoldi.start(r);
      update.reset();
      for (;;) {
        const { source, entries, below } = arnoldi.step();
        const column = qr.add(entries, below);
        if (!column) return 'breakdown';
        update.add(source, column);
        yield qr.residual;
      }
    },
    correction: () => update.solution,
  };
}

/**
 * Solves L(X) = F by quasi-GMRES, which needs no restarts and keeps 2·window + 1 basis tensors however long it runs.
 * A step costs one product and O(window) per entry. After k ≥ window steps the true residual is at most
 * √(k − window + 1) times that in `history`. Throws as `gmres` does.
 */
export function qgmres(operator: Operator, F: TensorInput, options: QgmresOptions = {}): KrylovSolution {
  checkKrylovKeys(options, ['window']);
  const window = options.window === undefined ? 10 : integer(options.window, 'window', 1);
  const advice = 'use a larger window or a preconditioner';
  return solveBy(
    { name: 'qgmres', isMonotone: true, advice, prepare: (system) => prepare(system, window) },
    operator,
    F,
    options,
  );
}
