import { CommanderError, type Command } from 'commander';
import { closeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { noop } from 'rxjs';
import { pinUsbValue, refuseMisreadDashes, wantsJson } from './arguments/argv.js';
import { usageError } from './arguments/usage-error.js';
import { EXIT } from './exit.js';
import { failureOf, Stopped, systemCode } from './failure.js';
import { Output } from './output/output.js';
import { createProgram } from './program.js';

const SIGNALS = ['SIGINT', 'SIGTERM'];

/** Runs one command line and sets the exit status. It never calls `exit`, which would cut off output and clean-ups. */
export async function run(argv: readonly string[]): Promise<void> {
  const output = new Output(wantsJson(argv));
  const stop = new AbortController();
  const words = pinUsbValue(argv);
  const program = await createProgram(words, output, stop.signal);
  let current: Command = program;
  program.hook('preAction', (_, command) => {
    current = command;
    process.exitCode = EXIT.error;
  });

  const interrupt = (): void => {
    const fast = argv.includes('--fast')
      ? ' If it no longer answers, it is still at 115200 baud: run `r301t doctor`.'
      : '';
    const hint = `A change to the module that had already begun may have been finished.${fast}`;
    stop.abort(new Stopped('interrupted', 'The command was interrupted.', hint));
  };
  const fail = (error: unknown): void => {
    output.fail(failureOf(error, current));
    process.exitCode = EXIT.error;
    stop.abort(error);
  };

  // A repeated signal must not cut the clean-up short: `npm` forwards the one that the terminal has already sent.
  for (const signal of SIGNALS) process.on(signal, interrupt);
  // Node undoes what `nohup` has done. A door that is not printing to a terminal has none to lose.
  process.on('SIGHUP', () => (output.isWatched && !process.stdout.isTTY) || interrupt());
  process.on('uncaughtException', fail);
  outliveTerminal();
  process.stderr.on('error', noop);
  process.stdout.on('error', (error: Error) => {
    if (output.isWatched) return;
    const readerLeft = ['EPIPE', 'EIO', 'ECONNRESET'].includes(systemCode(error) ?? '');
    output.abandon(readerLeft ? undefined : `The output could not be written (${error.message}).`);
    if (!readerLeft) process.exitCode = EXIT.error;
    interrupt();
  });

  try {
    // Until a command runs, Commander would pass the preset status off as the outcome of `help`.
    process.exitCode = undefined;
    refuseMisreadDashes(words, program);
    await program.parseAsync(words, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) fail(error);
    else if (error.exitCode !== 0) fail(usageError(error));
  }
  process.exitCode = output.status;
}

/** On its way out Node restores the terminal's modes, and aborts if the terminal has hung up. It skips a closed one. */
function outliveTerminal(): void {
  const terminals = [0, 1, 2].filter(isatty);
  process.once('exit', () => {
    for (const descriptor of terminals) if (!isatty(descriptor)) closeSync(descriptor);
  });
}
