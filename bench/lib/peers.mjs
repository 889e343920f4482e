// Finds the peers. Each is described by its `version`, or by the command to `install` it.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** The environment of whatever uses a BLAS: our thread count, and no override that keeps OpenBLAS from its best kernel. */
export function blasEnvironment(threads) {
  const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...environment } = process.env;
  for (const name of ['OPENBLAS_NUM_THREADS', 'OMP_NUM_THREADS', 'MKL_NUM_THREADS', 'VECLIB_MAXIMUM_THREADS']) {
    environment[name] = String(threads);
  }
  return environment;
}

export const environmentFor = (backend, threads) => (backend === 'blas' ? blasEnvironment(threads) : process.env);

function findScipy(threads) {
  const args = [fileURLToPath(new URL('measure.py', import.meta.url)), '--describe'];
  for (const python of [process.env.PYTHON, '/usr/bin/python3', 'python3'].filter(Boolean)) {
    const { status, stdout } = spawnSync(python, args, { env: blasEnvironment(threads), encoding: 'utf8' });
    if (status === 0) return { python, version: `${stdout.trim()} (${python})` };
    if (python === process.env.PYTHON) console.error(`PYTHON is ${python}, which cannot import SciPy`);
  }
  return { install: 'python3 -m pip install scipy (on Debian: apt install python3-scipy libopenblas0-pthread)' };
}

function findPackage(name) {
  const manifest = new URL(`../../node_modules/${name}/package.json`, import.meta.url);
  if (!existsSync(manifest)) return { install: `npm install --save-dev ${name}` };
  return { version: JSON.parse(readFileSync(manifest, 'utf8')).version };
}

export function findPeers(threads) {
  return { scipy: findScipy(threads), 'ml-matrix': findPackage('ml-matrix'), mathjs: findPackage('mathjs') };
}
