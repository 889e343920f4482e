// Runs every check, even after one fails, and ends with the counts. Arguments go to vitest.
import { execFile, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root } from './project.mjs';

const failedStages = [];

function stage(name, script, ...args) {
  console.log(`\n> ${name}`);
  const { status } = spawnSync(process.execPath, [script, ...args], { cwd: root, stdio: 'inherit' });
  if (status !== 0) failedStages.push(name);
}

/** A stage that runs beside others. Its output is held back until it ends, so that it stays in one piece. */
function stageAlongside(name, script, ...args) {
  const options = { cwd: root, maxBuffer: Infinity };
  return new Promise((resolve) => {
    execFile(process.execPath, [script, ...args], options, (error, stdout, stderr) => {
      process.stdout.write(`\n> ${name}\n${stdout}${stderr}`);
      if (error) failedStages.push(name);
      resolve();
    });
  });
}

/** Runs vitest and returns its report, which is empty if it crashed. */
function runTests() {
  const folder = mkdtempSync(join(tmpdir(), 'kronsolve-'));
  const file = join(folder, 'report.json');
  const reporters = ['--reporter=default', '--reporter=json', `--outputFile.json=${file}`];
  stage('tests', 'node_modules/vitest/vitest.mjs', 'run', ...reporters, ...process.argv.slice(2));
  const report = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};
  rmSync(folder, { recursive: true });
  return report;
}

stage('kernel', 'scripts/build-kernel.mjs');
stage('lint and format', 'node_modules/@biomejs/biome/bin/biome', 'check', '--error-on-warnings', '.');
await Promise.all([
  stageAlongside('types', 'node_modules/typescript/bin/tsc', '--noEmit'),
  stageAlongside('build', 'scripts/build.mjs', '--keep-kernel'),
]);
const { numPassedTests = 0, numFailedTests = 0, numPendingTests = 0 } = runTests();

// A stage that fails with no failed test to show for it counts as one, so "0 failed" always means success.
const failed = numFailedTests + failedStages.filter((name) => name !== 'tests' || numFailedTests === 0).length;
if (numPendingTests > 0) console.log(`${numPendingTests} skipped`);
if (failedStages.length > 0) console.log(`Failed stages: ${failedStages.join(', ')}`);
console.log(`${numPassedTests} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
