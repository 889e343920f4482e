// Solves AX + XB = C from Matrix Market files.
import { solveSylvester } from 'kronsolve';
import { readTensor } from 'kronsolve/node';

const [A, B, C] = ['A', 'B', 'C'].map((name) => readTensor(new URL(`sylvester/${name}.mtx`, import.meta.url)));
const { x, method, residual } = solveSylvester(A, B, C);

console.table(x.toArray());
console.log(`method ${method}, residual ${residual}`);
