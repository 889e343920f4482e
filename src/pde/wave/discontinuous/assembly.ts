// The matrix of the discrete equations, for the integrators that solve with it. It is read off their action.
import { checkSize } from '../../../core/limits';
import { compressTriplets, type SparseMatrix } from '../../../tensor/sparse';
import type { Pair, Upwind } from './upwind';

/** Cells of one colour have no neighbour in common, even round a periodic axis, and so can be probed together. */
function colourOf(cell: number, cells: number): number {
  const whole = cells - (cells % 3);
  return cell < whole ? cell % 3 : 3 + cell - whole;
}

const COLOURS = 5;

/** Reports each entry by which one axis couples p and q, as places in those fields. */
function probe(
  upwind: Upwind,
  visit: (to: keyof Pair<unknown>, row: number, from: keyof Pair<unknown>, column: number, value: number) => void,
): void {
  const { cells, element, isPeriodic } = upwind.axis;
  const pair = (): Pair<Float64Array> => {
    const { length } = upwind.density;
    return { p: new Float64Array(length), q: new Float64Array(length) };
  };
  const reach = (cell: number): number[] => {
    const around = [cell - 1, cell, cell + 1].map((other) => (isPeriodic ? (other + cells) % cells : other));
    return [...new Set(around)].filter((other) => other >= 0 && other < cells);
  };
  const probeNodes = (from: keyof Pair<unknown>, chosen: readonly number[], node: number): void => {
    const [state, rates] = [pair(), pair()];
    const sourceOf = (line: number, cell: number): number => upwind.indexOf(line, cell * element.size + node);
    for (const cell of chosen) for (let line = 0; line < upwind.lines; line++) state[from][sourceOf(line, cell)] = 1;
    upwind.addRates(state, rates);
    for (const cell of chosen) {
      const reached = reach(cell).flatMap((other) =>
        Array.from(element.rule.nodes, (_, i) => other * element.size + i),
      );
      for (let line = 0; line < upwind.lines; line++) {
        for (const target of reached) {
          const row = upwind.indexOf(line, target);
          visit('p', row, from, sourceOf(line, cell), rates.p[row]);
          visit('q', row, from, sourceOf(line, cell), rates.q[row]);
        }
      }
    }
  };
  const all = Array.from({ length: cells }, (_, cell) => cell);
  for (let colour = 0; colour < COLOURS; colour++) {
    const chosen = all.filter((cell) => colourOf(cell, cells) === colour);
    for (const from of ['p', 'q'] as const)
      for (let node = 0; node < element.size; node++) probeNodes(from, chosen, node);
  }
}

/** L, for states that hold u, p and each axis's q in turn. `restoring` is reaction/density. Throws `TOO_LARGE`. */
export function assemble(upwinds: readonly Upwind[], restoring: Float64Array): SparseMatrix {
  const nodes = restoring.length;
  const most = nodes * (2 + 12 * upwinds.length * upwinds[0].axis.element.size);
  checkSize(2 * most, 'the matrix of an implicit step', "use a smaller n, or integrator 'rk4'");
  const [rows, columns, values] = [new Int32Array(most), new Int32Array(most), new Float64Array(most)];
  let count = 0;
  const add = (row: number, column: number, value: number): void => {
    if (value === 0) return;
    rows[count] = row;
    columns[count] = column;
    values[count++] = value;
  };
  for (let i = 0; i < nodes; i++) {
    add(i, nodes + i, 1);
    add(nodes + i, i, -restoring[i]);
  }
  for (const [k, upwind] of upwinds.entries()) {
    const start = { p: nodes, q: (2 + k) * nodes };
    probe(upwind, (to, row, from, column, value) => add(start[to] + row, start[from] + column, value));
  }
  const order = (2 + upwinds.length) * nodes;
  return compressTriplets(
    [order, order],
    rows.subarray(0, count),
    columns.subarray(0, count),
    values.subarray(0, count),
  );
}
