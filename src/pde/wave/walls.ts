// The sides of a box in which waves travel: the usual conditions, and faces through which waves leave.
import { checkKeys, rejectOption } from '../../core/options';
import { isList } from '../../tensor/shape';
import { type Datum, type Extent, type Formula, readBox, readDatum, type Side } from '../box';

/**
 * `{ absorbing: g }` is impedance·uₜ + n·diffusion∇u = g, and `'absorbing'` has g = 0. The default impedance,
 * √(density·diffusion), lets a wave that arrives head-on leave without an echo. g may depend on time, the impedance not.
 */
export type WaveSide = Side | 'absorbing' | { readonly absorbing: Formula; readonly impedance?: Formula };

/** Dirichlet data, one condition or `'periodic'` all round; or for each axis `'periodic'` or its lower and upper side. */
export type WaveBoundary = Formula | WaveSide | 'periodic' | readonly ('periodic' | readonly [WaveSide, WaveSide])[];

/** An absorbing face. Without an impedance it takes that of the medium. */
export interface Absorber {
  readonly impedance: Datum | undefined;
}

/** One axis. An absorbing face stands in `ends` as a Neumann end, and its datum is a flux. */
export interface WaveExtent extends Extent {
  /** For the lower and upper side; none on a periodic axis. */
  readonly absorbers: readonly (Absorber | undefined)[];
}

const isAbsorbing = (side: unknown): boolean =>
  side === 'absorbing' || (typeof side === 'object' && side !== null && ('absorbing' in side || 'impedance' in side));

const asWall = (side: unknown): unknown => (isAbsorbing(side) ? { neumann: 0 } : side);

function readAbsorber(side: unknown, name: string): [Absorber, Datum] {
  if (side === 'absorbing') return [{ impedance: undefined }, { formula: 0, name }];
  checkKeys(side, ['absorbing', 'impedance'], name);
  const { absorbing, impedance } = side as Record<string, unknown>;
  if (typeof impedance === 'number' && impedance < 0) rejectOption(`${name}.impedance`, 'at least 0', impedance);
  return [
    { impedance: impedance === undefined ? undefined : readDatum(impedance, `${name}.impedance`) },
    readDatum(absorbing, `${name}.absorbing`),
  ];
}

/** `readBox`, with absorbing faces. Throws `OPTION`, `SHAPE` and `NOT_FINITE`. */
export function readWalls(domain: unknown, boundary: unknown): WaveExtent[] {
  const walls = isList(boundary)
    ? Array.from(boundary, (pair) => (isList(pair) ? Array.from(pair, asWall) : pair))
    : asWall(boundary);
  return readBox(domain, walls).map((extent, k) => {
    const sides = extent.data.map((datum, side): [Absorber | undefined, Datum] => {
      const [given, name] = isList(boundary)
        ? [(boundary[k] as ArrayLike<unknown>)[side], `boundary[${k}][${side}]`]
        : [boundary, 'boundary'];
      return isAbsorbing(given) ? readAbsorber(given, name) : [undefined, datum];
    });
    return { ...extent, absorbers: sides.map(([absorber]) => absorber), data: sides.map(([, datum]) => datum) };
  });
}
