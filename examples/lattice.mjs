// A quantum particle hops along a chain of sites. A steady force makes it swing back to where it began, and so does
// shaking the chain at the right strength. Writes lattice-tilted.png and lattice-shaken.png to the current folder.
import { writeFileSync } from 'node:fs';
import { banded, expmv, integrateLinear } from 'kronsolve';
import { plotField } from 'kronsolve/io';

const sites = Array.from({ length: 41 }, (_, i) => i - 20);
const initial = sites.map((site) => (site === 0 ? 1 : 0));
const time = 4 * Math.PI;

function draw(name, title, { times, snapshots, drift }) {
  const size = ({ data, imag }, i) => Math.hypot(data[i], imag[i]);
  const values = times.map((_, k) => sites.map((_, i) => size(snapshots[k], i)));
  const options = { grid: [times, sites], range: [0, 0.6], title, xLabel: 't', yLabel: 'site' };
  writeFileSync(`lattice-${name}.png`, plotField(values, options));
  const back = values.at(-1)[20] ** 2;
  console.log(`${name}: back at the start with probability ${back.toFixed(4)}; drift ${drift.toExponential(0)}`);
}

// i·ψ′ = H·ψ with a constant H, so ψ = exp(−i·t·H)·ψ₀. Its period is 2π over the force.
const H = banded(sites.length, { '-1': -1.5, 0: sites.map((site) => 0.5 * site), 1: -1.5 });
draw('tilted', '|psi| under a steady force', expmv(H, initial, { re: 0, im: -time }, { snapshots: 50 }));

// In the frame of the shaken chain, a hop gains a phase. At a zero of the Bessel function J₀ the hops cancel over a period.
const A = (t) => {
  const phase = 2.404826 * Math.sin(t / 2);
  const hop = (sign) => ({ re: -sign * 1.5 * Math.sin(phase), im: 1.5 * Math.cos(phase) });
  return banded(sites.length, { '-1': hop(1), 1: hop(-1) });
};
draw(
  'shaken',
  '|psi| on a shaken chain',
  integrateLinear({ A, initial, time, snapshots: 50, steps: 50, check: false }),
);
