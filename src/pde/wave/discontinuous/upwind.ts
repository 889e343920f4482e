// The terms of one axis in  density·pₜ + ∇·q = 0,  qₜ + diffusion·∇p = 0,  with the upwind flux: at each face p and q are
// those of the Riemann problem between its two cells. From Hochbruck, Pažur, Schulz, Thawinan and Wieners, "Efficient time
// integration for discontinuous Galerkin approximations of linear wave equations".
import { countEntries } from '../../../tensor/shape';
import type { CellAxis } from './axis';

/** One number for each line of nodes along the axis, at its lower and at its upper wall. */
export type AtWalls = readonly [Float64Array | undefined, Float64Array | undefined];

/** The rate p = uₜ and the flux q = −diffusion·∂u along the axis. */
export interface Pair<Values> {
  readonly p: Values;
  readonly q: Values;
}

const AT_REST: Pair<AtWalls> = { p: [undefined, undefined], q: [undefined, undefined] };

/**
 * A wall acts as a medium beyond it, at rest unless the wall has data: of infinite impedance for a Dirichlet wall, of none
 * for a Neumann wall, and of its own for an absorbing one.
 */
export class Upwind {
  readonly lines: number;
  /** Between successive nodes of a line. */
  readonly stride: number;
  /** The weak derivative on [−1, 1], and how the values at its ends enter that. */
  readonly #inside: Float64Array;
  readonly #lifts: Float64Array;
  /** From the nodes to the lower end, then to the upper one. */
  readonly #traces: Float64Array;
  readonly #scales: Float64Array;
  /** For each face of each line, with impedances Z below and Z′ above: Z/(Z + Z′), 1/(Z + Z′) and Z·Z′/(Z + Z′). */
  readonly #faces: Float64Array;
  /** p and q of one line, below and above each face, and on it. */
  readonly #below: Pair<Float64Array>;
  readonly #above: Pair<Float64Array>;

  constructor(
    readonly axis: CellAxis,
    shape: readonly number[],
    mode: number,
    readonly density: Float64Array,
    readonly diffusion: Float64Array,
    beyond: AtWalls,
  ) {
    const { element, cells } = axis;
    const { size } = element;
    this.stride = countEntries(shape, mode + 1);
    this.lines = countEntries(shape) / axis.size;
    this.#inside = element.weakDerivative().data;
    this.#lifts = element.lifts();
    this.#traces = element.traces();
    this.#scales = new Float64Array(cells).map((_, cell) => 2 / axis.width(cell));
    const perFace = (): Pair<Float64Array> => ({ p: new Float64Array(cells + 1), q: new Float64Array(cells + 1) });
    [this.#below, this.#above] = [perFace(), perFace()];
    this.#faces = new Float64Array(3 * this.lines * (cells + 1));
    for (let line = 0, at = 0; line < this.lines; line++) {
      // Any positive impedance is consistent and stable, so that of the nearest node serves.
      const impedance = (node: number, wall: number | undefined): number => {
        if (wall !== undefined && (node < 0 || node >= axis.size)) return wall;
        const own = this.indexOf(line, (node + axis.size) % axis.size);
        return Math.sqrt(density[own]) * Math.sqrt(diffusion[own]);
      };
      for (let face = 0; face <= cells; face++, at += 3) {
        const lower = impedance(face * size - 1, beyond[0]?.[line]);
        const upper = impedance(face * size, beyond[1]?.[line]);
        this.#faces[at] = 1 / (1 + upper / lower);
        this.#faces[at + 1] = 1 / (lower + upper);
        this.#faces[at + 2] = 1 / (1 / lower + 1 / upper);
      }
    }
  }

  /** Where a node of a line is in a field. */
  indexOf(line: number, node: number): number {
    const within = line % this.stride;
    return (line - within) * this.axis.size + within + node * this.stride;
  }

  /** Adds this axis's share to pₜ, and writes qₜ. `outside` is the state beyond the walls. Costs O(degree) per node. */
  addRates(state: Pair<Float64Array>, rates: Pair<Float64Array>, outside: Pair<AtWalls> = AT_REST): void {
    for (let line = 0; line < this.lines; line++) {
      const start = this.indexOf(line, 0);
      this.#takeTraces(state, start);
      this.#closeLine(this.#below.p, this.#above.p, outside.p, line);
      this.#closeLine(this.#below.q, this.#above.q, outside.q, line);
      this.#solveRiemann(line);
      this.#differentiate(state, rates, start);
    }
  }

  #takeTraces({ p, q }: Pair<Float64Array>, start: number): void {
    const { stride, axis } = this;
    const { size } = axis.element;
    const traces = this.#traces;
    const below = this.#below;
    const above = this.#above;
    for (let cell = 0, at = start; cell < axis.cells; cell++) {
      let pLower = 0;
      let qLower = 0;
      let pUpper = 0;
      let qUpper = 0;
      for (let j = 0; j < size; j++, at += stride) {
        pLower += traces[j] * p[at];
        qLower += traces[j] * q[at];
        pUpper += traces[size + j] * p[at];
        qUpper += traces[size + j] * q[at];
      }
      above.p[cell] = pLower;
      above.q[cell] = qLower;
      below.p[cell + 1] = pUpper;
      below.q[cell + 1] = qUpper;
    }
  }

  #closeLine(below: Float64Array, above: Float64Array, outside: AtWalls, line: number): void {
    const { cells, isPeriodic } = this.axis;
    below[0] = isPeriodic ? below[cells] : (outside[0]?.[line] ?? 0);
    above[cells] = isPeriodic ? above[0] : (outside[1]?.[line] ?? 0);
  }

  /** Leaves the values on the faces in `#below`. */
  #solveRiemann(line: number): void {
    const { p, q } = this.#below;
    const above = this.#above;
    const faces = this.#faces;
    for (let face = 0, at = 3 * line * p.length; face < p.length; face++, at += 3) {
      const pJump = p[face] - above.p[face];
      const qJump = q[face] - above.q[face];
      p[face] = above.p[face] + faces[at] * pJump + faces[at + 1] * qJump;
      q[face] += faces[at + 2] * pJump - faces[at] * qJump;
    }
  }

  #differentiate({ p, q }: Pair<Float64Array>, rates: Pair<Float64Array>, start: number): void {
    const { stride, axis, density, diffusion } = this;
    const { size } = axis.element;
    const inside = this.#inside;
    const lifts = this.#lifts;
    const { p: pFace, q: qFace } = this.#below;
    const { p: pRate, q: qRate } = rates;
    for (let cell = 0, first = start; cell < axis.cells; cell++, first += size * stride) {
      const scale = this.#scales[cell];
      for (let i = 0, entry = 0, own = first; i < size; i++, own += stride) {
        let pSlope = lifts[i] * pFace[cell] + lifts[size + i] * pFace[cell + 1];
        let qSlope = lifts[i] * qFace[cell] + lifts[size + i] * qFace[cell + 1];
        for (let j = 0, at = first; j < size; j++, at += stride, entry++) {
          pSlope += inside[entry] * p[at];
          qSlope += inside[entry] * q[at];
        }
        pRate[own] -= (scale * qSlope) / density[own];
        qRate[own] = -scale * pSlope * diffusion[own];
      }
    }
  }
}
