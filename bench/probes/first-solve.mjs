// The least that a user's program does, with the default settings.
import { solveSylvester } from 'kronsolve';

const square = (...entries) => ({ shape: [2, 2], data: entries });
solveSylvester(square(1, 2, -3, 4), square(5, -6, 7, 8), square(1, 0, 2, 1));
