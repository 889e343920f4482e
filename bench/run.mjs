// Times this library beside its peers. bench/README.md describes the method and how to add a case.
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { backendInfo, configure } from 'kronsolve';
import { runCase } from './lib/case.mjs';
import { findPeers } from './lib/peers.mjs';
import { printCase, printHeading } from './lib/table.mjs';

const SUITES = readdirSync(new URL('suites', import.meta.url)).map((file) => file.replace(/\.mjs$/, ''));
const USAGE = `Usage: npm run bench -- [suite...] [--threads N] [--case TEXT] [--json FILE]\nSuites: ${SUITES.join(', ')}`;

function readSettings() {
  const text = { type: 'string' };
  const options = { threads: { ...text, default: '1' }, case: text, json: text, help: { type: 'boolean' } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const unknown = positionals.find((name) => !SUITES.includes(name));
  if (unknown) throw new Error(`unknown suite ${unknown}`);
  if (!/^[1-9]\d*$/.test(values.threads)) throw new Error('--threads must be a whole number of at least 1');
  return { ...values, threads: Number(values.threads), suites: positionals.length > 0 ? positionals : SUITES };
}

async function selectCases(settings) {
  const selected = [];
  for (const suite of settings.suites) {
    const { default: cases } = await import(`./suites/${suite}.mjs`);
    selected.push(...cases.filter(({ name }) => name.includes(settings.case ?? '')).map((one) => ({ suite, ...one })));
  }
  if (selected.length === 0) throw new Error(`no case has "${settings.case}" in its name`);
  return selected;
}

function describeSetup(threads) {
  configure({ threads });
  const machine = { cpu: cpus()[0]?.model, cores: cpus().length, platform: process.platform, node: process.version };
  return { date: new Date().toISOString(), threads, machine, kronsolve: backendInfo(), peers: findPeers(threads) };
}

function printSetup({ threads, machine, kronsolve, peers }) {
  console.log(`${machine.cpu}, ${machine.cores} cores, Node ${machine.node}; threads asked: ${threads}`);
  console.log(`kronsolve: backend ${kronsolve.backend}, threads in use: ${kronsolve.threads}`);
  for (const [name, { version, install }] of Object.entries(peers)) {
    console.log(`${name}: ${version ?? `missing, so skipped. To install it: ${install}`}`);
  }
}

function defaultReportFile(date) {
  const folder = fileURLToPath(new URL('results', import.meta.url));
  mkdirSync(folder, { recursive: true });
  return join(folder, `${date.slice(0, 19).replaceAll(':', '-')}.json`);
}

function runAll(cases, settings) {
  const report = { ...describeSetup(settings.threads), cases: [] };
  const file = settings.json ?? defaultReportFile(report.date);
  printSetup(report);
  for (const one of cases) {
    if (one.suite !== report.cases.at(-1)?.suite) printHeading(one.suite);
    const folder = mkdtempSync(join(tmpdir(), 'kronsolve-bench-'));
    try {
      report.cases.push(runCase(one, report, folder));
    } finally {
      rmSync(folder, { recursive: true });
    }
    printCase(report.cases.at(-1));
    writeFileSync(file, `${JSON.stringify(report, null, 2)}\n`);
  }
  console.log(`\nRatios are our time over the row's, so below 1 we are faster. Saved as ${file}`);
  const ours = report.cases.flatMap(({ results }) => results.filter(({ peer }) => peer === undefined));
  if (ours.some(({ error }) => error)) process.exitCode = 1;
}

try {
  const settings = readSettings();
  if (settings.help) console.log(USAGE);
  else runAll(await selectCases(settings), settings);
} catch (error) {
  console.error(`${error.message}\n${USAGE}`);
  process.exitCode = 2;
}
