import { Command } from 'commander';
import { createRequire } from 'node:module';
import { noop } from 'rxjs';
import { addCommonFlags, type CommonFlags } from './arguments/common.js';
import { addEnroll } from './commands/enroll.js';
import { addIdentify, addVerify } from './commands/match.js';
import type { Context } from './context.js';
import type { Output } from './output/output.js';

const GROUPS = {
  'Fingers:': [addEnroll, addIdentify, addVerify],
};

const EPILOGUE = `
Try it without hardware:  r301t enroll --sim
Exit status: 0 for success or a match, 1 for no match, 2 for any error.`;

export function createProgram(output: Output, signal: AbortSignal): Command {
  const program = new Command('r301t')
    .description('Enroll, identify and manage fingerprints on a Grow R301T module.')
    .usage('<command> [options]')
    .exitOverride()
    .configureOutput({ outputError: noop })
    .configureHelp({ showGlobalOptions: true })
    .addHelpText('after', EPILOGUE);
  addCommonFlags(program);
  program.version(packageVersion());

  const context: Context = { flags: () => program.opts<CommonFlags>(), output, signal };
  for (const [heading, commands] of Object.entries(GROUPS)) {
    program.commandsGroup(heading);
    for (const add of commands) add(program, context);
  }
  return program.helpCommand('help [command]', 'explain a command');
}

function packageVersion(): string {
  const manifest: unknown = createRequire(import.meta.url)('r301t/package.json');
  return manifest instanceof Object && 'version' in manifest ? String(manifest.version) : 'unknown';
}
