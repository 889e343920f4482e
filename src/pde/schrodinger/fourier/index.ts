// The Schrödinger equation by collocation on a uniform grid: Fourier modes on periodic axes, sines and cosines between walls.
import { planesOf, Tensor } from '../../../tensor/tensor';
import { checkGridBox, GridField, gridChange, uniformGrid } from '../../evolution/uniform';
import { sourceShape } from '../../sampling';
import { checkLengths } from '../../series/resolution';
import { complexField } from '../field';
import { sampleInitial } from '../initial';
import type { SchrodingerBasis, SchrodingerLevel } from '../problem';
import { findEdges } from './edges';
import { Hamiltonian } from './hamiltonian';
import { inPieces, withLookout } from './lookout';
import { type GridMethod, gridFlow, phaseOf, readMethod } from './methods';
import type { GridSetup } from './potential';
import { capsOf, costOf, dataOf, walledLadder } from './sizes';

function discretize(setup: GridSetup, chosen: GridMethod, hamiltonian: Hamiltonian): SchrodingerLevel {
  const { grid } = hamiltonian;
  const start = sampleInitial(setup.initial, grid.nodes());
  const { method, flow } = gridFlow(hamiltonian, start, setup, chosen);
  const watched = withLookout(flow, hamiltonian, start, setup);
  const isExact = flow.order === Infinity && chosen.degree === undefined;
  const u = (state: Tensor) => {
    const [re, im] = planesOf(state).map((plane) => new GridField(grid, new Tensor(grid.shape, plane)));
    return complexField(re, im);
  };
  return {
    flow: isExact ? inPieces(watched.flow, phaseOf(hamiltonian, setup), setup.schedule) : watched.flow,
    errors: watched.errors,
    start,
    method,
    views: { u },
    change: (states, coarse, sizes) => gridChange(grid, states, uniformGrid(setup.box, sizes), coarse),
    hamiltonian: (state, t) => hamiltonian.apply(hamiltonian.potential(t), state),
  };
}

export const fourierBasis: SchrodingerBasis = {
  name: 'fourier',
  keys: ['kssOrder', 'degree'],
  serves: (box) => box.every(({ open }) => !open),
  prepare(setup, problem) {
    const { box, initial, potential, schedule } = setup;
    checkGridBox(box, 'solveSchrodinger');
    checkLengths(box);
    const chosen = readMethod(setup, problem);
    const impliedSizes = typeof initial === 'function' ? sourceShape(potential.at(schedule.times[0])) : initial.shape;
    const edged = { ...setup, edges: findEdges(setup) };
    let latest: Hamiltonian;
    return {
      method: chosen.name === 'auto' ? 'splitting8' : chosen.name,
      dimension: box.length,
      schedule,
      caps: capsOf(setup),
      cost: costOf(setup),
      data: dataOf(setup),
      ...(impliedSizes && { impliedSizes }),
      ...(problem.maxN === undefined && { ladder: walledLadder(setup, () => latest) }),
      discretize(n) {
        latest = new Hamiltonian(uniformGrid(box, n), edged);
        return discretize(edged, chosen, latest);
      },
    };
  },
};
