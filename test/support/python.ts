// NumPy and SciPy as independent readers and writers of files.
import { spawnSync } from 'node:child_process';

let found: string | null | undefined;

function findPython() {
  const candidates = [process.env.PYTHON, '/usr/bin/python3', 'python3', 'python'].filter(Boolean);
  return candidates.find((command) => spawnSync(command, ['-c', 'import numpy, scipy']).status === 0) ?? null;
}

/**
 * Runs a script that finds `np`, `json` and `given` (the argument, through JSON) defined, and returns what it prints,
 * parsed as JSON. Skips the running test, with a message, where no Python has NumPy and SciPy. A start costs about
 * 0.3 s, so do much in one call.
 */
export function runPython(context, script, given = null) {
  if (found === undefined) found = findPython();
  if (found === null) context.skip('no Python with NumPy and SciPy; set PYTHON to one');
  const program = `import json, sys\nimport numpy as np\ngiven = json.load(sys.stdin)\n${script}`;
  const options = { input: JSON.stringify(given), encoding: 'utf8', maxBuffer: 2 ** 28 };
  const { status, stdout, stderr, error } = spawnSync(found, ['-c', program], options);
  if (status !== 0) throw new Error(`Python failed: ${error ?? stderr}`);
  return stdout.trim() === '' ? undefined : JSON.parse(stdout);
}
