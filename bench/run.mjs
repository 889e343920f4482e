// Times this library beside its peers. bench/README.md describes the method and how to add a case.
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { runCase } from './lib/case.mjs';
import { hasFailed, runComparison } from './lib/comparison.mjs';
import { printComparison, printTally } from './lib/comparison-table.mjs';
import { probe } from './lib/figures.mjs';
import { checkRatios, GATED, MARGIN, recordRatios, settingsKey, statusOf } from './lib/gate.mjs';
import { findPeers } from './lib/peers.mjs';
import { isReference, OURS } from './lib/solvers.mjs';
import { printCase, printHeading, printVerdicts } from './lib/table.mjs';

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const BACKENDS = ['wasm', 'blas'];
const SUITES = readdirSync(here('suites')).map((file) => file.replace(/\.mjs$/, ''));
const USAGE = `Usage: npm run bench -- [suite...] [--threads N] [--backend wasm|blas] [--case TEXT] [--json FILE]
       npm run bench -- --check|--record [--threads N] [--backend wasm|blas] [--case TEXT] [--baseline FILE]
Suites: ${SUITES.join(', ')}`;

function readSettings() {
  const [text, flag] = [{ type: 'string' }, { type: 'boolean' }];
  const options = {
    threads: { ...text, default: '1' },
    backend: { ...text, default: 'wasm' },
    baseline: { ...text, default: here('baseline.json') },
    case: text,
    json: text,
    check: flag,
    record: flag,
    help: flag,
  };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const unknown = positionals.find((name) => !SUITES.includes(name));
  if (unknown) throw new Error(`unknown suite ${unknown}`);
  if (!/^[1-9]\d*$/.test(values.threads)) throw new Error('--threads must be a whole number of at least 1');
  if (!BACKENDS.includes(values.backend)) throw new Error(`--backend must be ${BACKENDS.join(' or ')}`);
  if (values.check && values.record) throw new Error('--check and --record exclude each other');
  const gated = values.check || values.record;
  if (gated && (positionals.length > 0 || values.json)) throw new Error('--check and --record take no suite or --json');
  // The cases of `targets` are all in other suites, so it runs only when named.
  const usual = gated ? Object.keys(GATED) : SUITES.filter((suite) => suite !== 'targets');
  return { ...values, gated, threads: Number(values.threads), suites: positionals.length > 0 ? positionals : usual };
}

async function selectCases(settings) {
  const selected = [];
  for (const suite of settings.suites) {
    const { default: cases } = await import(`./suites/${suite}.mjs`);
    for (const one of cases.filter(({ name }) => name.includes(settings.case ?? ''))) {
      if (!settings.gated) selected.push({ ...one, suite });
      else if (GATED[suite].includes(one.name)) {
        const solvers = one.solvers.filter((row) => row && (row.name === OURS || isReference(row.name, row.peer)));
        selected.push({ ...one, suite, solvers });
      }
    }
  }
  if (selected.length === 0) throw new Error(`no case has "${settings.case}" in its name`);
  return selected;
}

/** The settings in force on a backend, or why it is `missing`. */
function findBackend(backend, threads) {
  try {
    return probe('backend', { backend, threads }).info;
  } catch (error) {
    return { missing: error.message };
  }
}

function describeSetup(cases, { backend, threads }) {
  const asked = cases.flatMap(({ solvers = [] }) => solvers.flatMap((solver) => solver?.backend ?? []));
  const backends = Object.fromEntries([...new Set([backend, ...asked])].map((one) => [one, findBackend(one, threads)]));
  if (backends[backend].missing) throw new Error(backends[backend].missing);
  const machine = { cpu: cpus()[0]?.model, cores: cpus().length, platform: process.platform, node: process.version };
  const peers = cases.every(({ paper }) => paper) ? {} : findPeers(threads);
  return { date: new Date().toISOString(), backend, threads, machine, backends, peers };
}

const describeMachine = ({ cpu, cores, node }) => `${cpu}, ${cores} cores, Node ${node}`;

function printSetup({ threads, machine, backends, peers }) {
  console.log(`${describeMachine(machine)}; threads asked: ${threads}`);
  for (const [name, { missing, threads, fusedMultiplyAdd }] of Object.entries(backends)) {
    const state = `threads in use: ${threads}, fused multiply-add: ${fusedMultiplyAdd}`;
    console.log(`kronsolve on ${name}: ${missing ? `missing, so skipped: ${missing}` : state}`);
  }
  for (const [name, { version, install }] of Object.entries(peers)) {
    console.log(`${name}: ${version ?? `missing, so skipped. To install it: ${install}`}`);
  }
}

function defaultReportFile(date) {
  mkdirSync(here('results'), { recursive: true });
  return join(here('results'), `${date.slice(0, 19).replaceAll(':', '-')}.json`);
}

function save(file, value) {
  writeFileSync(`${file}.${process.pid}`, `${JSON.stringify(value, null, 2)}\n`);
  renameSync(`${file}.${process.pid}`, file);
}

/** A function that runs one of `cases` and prints its rows, under a heading whenever the suite changes. */
function runnerFor(cases, setup) {
  let [suite, columns] = [];
  printSetup(setup);
  return (one) => {
    if (one.suite !== suite) columns = printHeading(cases.filter((other) => other.suite === one.suite));
    suite = one.suite;
    const measured = runCase(one, setup);
    printCase(measured, columns);
    return measured;
  };
}

function runAll(cases, setup, settings) {
  const report = { ...setup, cases: [] };
  const file = settings.json ?? defaultReportFile(report.date);
  const run = runnerFor(cases, setup);
  for (const one of cases) {
    const measured = one.paper ? runComparison(one, setup) : run(one);
    if (one.paper) printComparison(measured, report.cases.at(-1));
    report.cases.push(measured);
    save(file, report);
  }
  const compared = report.cases.filter(({ paper }) => paper);
  if (compared.length > 0) printTally(compared);
  if (compared.length < cases.length) console.log("\nRatios are our time over the row's, so below 1 we are faster.");
  console.log(`Saved as ${file}`);
  return report.cases.some(hasFailed) ? 1 : 0;
}

const readBaseline = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {});

function record(cases, setup, { baseline: file }) {
  const [baseline, key] = [readBaseline(file), settingsKey(setup)];
  const ratios = { ...baseline[key]?.ratios, ...recordRatios(cases, runnerFor(cases, setup)) };
  const peers = Object.fromEntries(Object.entries(setup.peers).map(([name, { version }]) => [name, version]));
  save(file, { ...baseline, [key]: { date: setup.date, machine: setup.machine, peers, ratios } });
  console.log(`\nRecorded for ${key} in ${file}`);
  return 0;
}

function check(cases, setup, { baseline: file }) {
  const stored = readBaseline(file)[settingsKey(setup)];
  if (!stored) throw new Error(`${file} has no ratios for ${settingsKey(setup)}; store them with --record`);
  const verdicts = checkRatios(cases, stored.ratios, runnerFor(cases, setup));
  const status = statusOf(verdicts);
  printVerdicts(verdicts);
  console.log(`\nA ratio may be ${MARGIN} times the one stored on ${describeMachine(stored.machine)}.`);
  console.log(['No regression.', 'The check failed.', 'Nothing could be compared.'][status]);
  return status;
}

try {
  const settings = readSettings();
  if (settings.help) console.log(USAGE);
  else {
    const cases = await selectCases(settings);
    const action = settings.check ? check : settings.record ? record : runAll;
    process.exitCode = action(cases, describeSetup(cases, settings), settings);
  }
} catch (error) {
  console.error(`${error.message}\n${USAGE}`);
  process.exitCode = 2;
}
