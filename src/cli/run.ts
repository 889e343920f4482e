// One call of the command, from its words to its exit code.
import { version } from '../../package.json';
import { describeValue } from '../core/describe';
import { type Arguments, badUsage, parseArguments } from './arguments';
import type { Command } from './command';
import { checkDestinations, type Log, prepareDelivery } from './delivery';
import { describeFailure, messageLine } from './failure';
import { commandHelp, generalHelp } from './help';
import type { Host } from './host';
import { Inputs } from './inputs';
import { ProgressBar } from './progress';
import { COMMANDS } from './table';

async function perform(command: Command, args: Arguments, host: Host): Promise<void> {
  const destinations = await checkDestinations(command, args);
  const progress = new ProgressBar(host);
  const note = (message: string): void => {
    progress.clear();
    log.notes.push(message);
    host.warn(messageLine(`note: ${message}`));
  };
  const log: Log = { notes: [], note };
  const written = [destinations.file, destinations.picture].flatMap((target) => target?.path ?? []);
  const inputs = new Inputs(host, note, written);
  const timed = <T>(activity: string, work: () => T): T => {
    inputs.release();
    progress.start(activity);
    const start = performance.now();
    try {
      return work();
    } catch (error) {
      throw inputs.explain(error);
    } finally {
      log.seconds = (log.seconds ?? 0) + (performance.now() - start) / 1000;
    }
  };
  let deliver: () => void;
  try {
    const outcome = await command.run({ args, inputs, progress, note, timed });
    progress.start('writing');
    deliver = prepareDelivery(outcome, destinations, log, host);
  } finally {
    progress.clear();
  }
  deliver();
}

async function dispatch([first, ...rest]: readonly string[], host: Host): Promise<void> {
  const asksHelp = first === '--help' || first === '-h' || first === 'help';
  const name = asksHelp ? rest[0] : first;
  const listing = COMMANDS.find((row) => row.name === name);
  if (listing) {
    const { command } = await listing.load();
    const args = parseArguments(name, command, asksHelp ? ['--help'] : rest);
    if (args.has('help')) host.print(commandHelp(listing, command));
    else await perform(command, args, host);
  } else if (asksHelp && name === undefined) {
    host.print(generalHelp(COMMANDS));
  } else if (first === '--version' || first === '-v') {
    host.print(`${version}\n`);
  } else {
    const problem = name === undefined ? 'no command given' : `unknown command ${describeValue(name)}`;
    badUsage(`${problem}; known: ${COMMANDS.map((row) => row.name).join(', ')}`);
  }
}

/** Runs `kronsolve` with these words after its name, and returns the exit code. Never throws. */
export async function runCommand(words: readonly string[], host: Host): Promise<number> {
  try {
    await dispatch(words, host);
    return 0;
  } catch (error) {
    const topic = COMMANDS.some(({ name }) => name === words[0]) ? `${words[0]} ` : '';
    const { text, exitCode } = describeFailure(error, `kronsolve ${topic}--help`);
    host.warn(text);
    return exitCode;
  }
}
