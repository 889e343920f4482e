// Prints the steps, residual and processor time of solveCurlCurl on one problem, for each of some degrees.
import { configure } from 'kronsolve';
import { solveCurlCurl } from 'kronsolve/pde';
import { manufactured, pointSources, SHIFTED_BOX, smoothExample } from '../lib/curl-curl.mjs';

configure(JSON.parse(process.argv[2]));
const [name, ...degrees] = process.argv.slice(3);
const problem = {
  smooth: smoothExample().problem,
  sources: pointSources(),
  varying: manufactured(SHIFTED_BOX.slice(0, 2), { reaction: 3.1, isVarying: true }).problem,
}[name];

solveCurlCurl({ ...problem, n: 40 });
const runs = degrees.map(Number).map((N) => {
  const start = process.cpuUsage();
  const { iterations, residual } = solveCurlCurl({ ...problem, n: N - 1, tol: 1e-12 });
  const { user, system } = process.cpuUsage(start);
  return { N, iterations, residual, time: (user + system) / 1e6 };
});
console.log(JSON.stringify({ runs }));
