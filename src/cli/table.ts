import type { Listing } from './command';

/** The commands. Each is loaded when it is called, so none pays for another's imports. */
export const COMMANDS: readonly Listing[] = [
  { name: 'sylvester', summary: 'Solve AX + XB = C.', load: () => import('./commands/sylvester') },
  { name: 'stein', summary: 'Solve X - AXB = C.', load: () => import('./commands/stein') },
  {
    name: 'lyapunov',
    summary: "Solve AXE' + EXA' + Q = 0, or find a Gramian.",
    load: () => import('./commands/lyapunov'),
  },
  {
    name: 'tensor',
    summary: 'Solve X x0 A0 + X x1 A1 + ... = F for a tensor X.',
    load: () => import('./commands/tensor'),
  },
  {
    name: 'compress',
    summary: 'Compress a tensor to the TT, Tucker or CP format.',
    load: () => import('./commands/compress'),
  },
  { name: 'info', summary: 'Describe, plot or convert a file.', load: () => import('./commands/info') },
  { name: 'poisson', summary: 'Solve -Laplacian(u) + shift*u = f on a box.', load: () => import('./commands/poisson') },
  { name: 'deblur', summary: 'Restore a blurred PNG or JPEG picture.', load: () => import('./commands/deblur') },
];
