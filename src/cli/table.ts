import type { Listing } from './command';

/** The commands. Each is loaded when it is called, so none pays for another's imports. */
export const COMMANDS: readonly Listing[] = [
  { name: 'sylvester', summary: 'Solve AX + XB = C.', load: () => import('./commands/sylvester') },
];
