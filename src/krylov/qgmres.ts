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

/** The relative fall of the residual, over fifty steps or two windows, below which the iteration is at a standstill. */
const LEAST_GAIN = 1e-5;

function prepare(system: System, window: number): Iteration {
  const arnoldi = new Arnoldi(system.forward, system.vector, 'use a smaller window', window);
  const update = new DirectUpdate(system.vector, window);
  const span = Math.max(50, 2 * window);
  return {
    *steps(r) {
      const qr = new HessenbergQr(window);
      arnoldi.start(r);
      update.reset();
      let mark = 1;
      for (let count = 1; ; count++) {
        const { source, entries, below } = arnoldi.step();
        const column = qr.add(entries, below);
        if (!column) return 'breakdown';
        update.add(source, column);
        yield qr.residual;
        if (count % span !== 0) continue;
        // The basis can settle into a subspace that no longer helps, and only a fresh start leaves it.
        if (qr.residual > (1 - LEAST_GAIN) * mark) return 'restart';
        mark = qr.residual;
      }
    },
    correction: () => update.solution,
  };
}

/**
 * Solves L(X) = F by quasi-GMRES, which keeps 2·window + 1 basis tensors however long it runs.
 * A step costs one product and O(window) per entry. After k ≥ window steps the true residual is at most
 * √(k − window + 1) times that in `history`. Throws as `gmres` does.
 */
export function qgmres(operator: Operator, F: TensorInput, options: QgmresOptions = {}): KrylovSolution {
  checkKrylovKeys(options, ['window']);
  const window = options.window === undefined ? 10 : integer(options.window, 'window', 1);
  const advice = 'a larger window';
  return solveBy(
    { name: 'qgmres', isMonotone: true, advice, prepare: (system) => prepare(system, window) },
    operator,
    F,
    options,
  );
}
