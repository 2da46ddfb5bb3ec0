import { Command } from 'commander';
import { noop } from 'rxjs';
import manifest from '../package.json' with { type: 'json' };
import { firstOperand } from './arguments/argv.js';
import { addCommonFlags, type CommonFlags } from './arguments/common.js';
import { COMMANDS } from './command-table.js';
import type { Context } from './context.js';
import type { Output } from './output/output.js';

const EPILOGUE = `
Try it without hardware:  r301t enroll --sim
Exit status: 0 for success or a match, 1 for no match, a failed self-test or a door that is not well, 2 for any error.`;

/** The program with the command that `argv` runs, or with all of them if it runs none. */
export async function createProgram(argv: readonly string[], output: Output, signal: AbortSignal): Promise<Command> {
  const program = new Command('r301t')
    .description('Enroll, identify and manage fingerprints on a Grow R301T module.')
    .usage('<command> [options]')
    .exitOverride()
    .configureOutput({ outputError: noop })
    .configureHelp({ showGlobalOptions: true, subcommandTerm: nameWithArguments })
    .addHelpText('after', EPILOGUE);
  addCommonFlags(program);
  program.version(manifest.version, '-V, --version', 'print the version').helpOption('-h, --help', 'print this help');

  const wanted = firstOperand(argv, program.options);
  // A door that is started again keeps the record of why it stopped.
  const recording = { append: wanted === 'serve', begun: false };
  const context: Context = { flags: () => program.opts<CommonFlags>(), output, signal, recording };
  program.hook('postAction', () => {
    if (context.flags().record !== undefined && !recording.begun)
      output.aside({ text: 'Nothing was recorded, since this command used no module itself.', tone: 'warning' });
  });
  const known = Object.values(COMMANDS).some((commands) => Object.hasOwn(commands, wanted));
  for (const [heading, commands] of Object.entries(COMMANDS)) {
    program.commandsGroup(heading);
    for (const [name, load] of Object.entries(commands)) {
      if (!known || name === wanted) (await load())(program.command(name), context);
    }
  }
  return program.helpCommand('help [command]', 'explain a command');
}

/** Without the `[options]` that nearly every command would repeat. */
function nameWithArguments(command: Command): string {
  return `${command.name()} ${command.usage().replace('[options]', '').trim()}`.trim();
}
