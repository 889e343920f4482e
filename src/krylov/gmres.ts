// L(X) = F by restarted GMRES: each step has the least residual in the Krylov space of its cycle.
import { integer } from '../core/options';
import type { TensorInput } from '../tensor/input';
import type { Operator } from '../tensor/operator';
import { Arnoldi } from './arnoldi';
import { HessenbergQr, type RotatedColumn, solveTriangle } from './least-squares';
import type { Iteration } from './method';
import { checkKrylovKeys, type KrylovOptions, type KrylovSolution, solveBy } from './solve';
import type { System } from './system';
import { addMultiple, clear } from './vectors';

/** Settings of `gmres`. */
export interface GmresOptions extends KrylovOptions {
  /** The steps between restarts; 30 unless given. */
  restart?: number;
}

function prepare(system: System, restart: number): Iteration {
  const arnoldi = new Arnoldi(system.forward, system.vector, 'use a smaller restart');
  const u = system.vector();
  let columns: RotatedColumn[] = [];
  return {
    *steps(r) {
      const qr = new HessenbergQr();
      arnoldi.start(r);
      columns = [];
      while (columns.length < restart) {
        const { entries, below } = arnoldi.step();
        const column = qr.add(entries, below);
        if (!column) return 'breakdown';
        columns.push(column);
        yield qr.residual;
      }
      return 'restart';
    },
    correction() {
      clear(u);
      for (const [j, weight] of solveTriangle(columns).entries()) addMultiple(u, weight, arnoldi.vectors[j]);
      return u;
    },
  };
}

/**
 * Solves L(X) = F for any nonsingular L by restarted GMRES. A step costs one product and O(restart) per entry, and up
 * to restart + 1 basis tensors are kept. Throws `NO_CONVERGENCE`, `SHAPE`, `NOT_FINITE`, `OPTION` and `TOO_LARGE`.
 */
export function gmres(operator: Operator, F: TensorInput, options: GmresOptions = {}): KrylovSolution {
  checkKrylovKeys(options, ['restart']);
  const restart = options.restart === undefined ? 30 : integer(options.restart, 'restart', 1);
  const advice = 'a larger restart';
  return solveBy(
    { name: 'gmres', isMonotone: true, advice, prepare: (system) => prepare(system, restart) },
    operator,
    F,
    options,
  );
}
