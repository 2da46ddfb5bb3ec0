import { Command } from 'commander';
import { createRequire } from 'node:module';
import { noop } from 'rxjs';
import { addCommonFlags, type CommonFlags } from './arguments/common.js';
import { addBackup, addRestore } from './commands/backup.js';
import { addConfig } from './commands/config.js';
import { addDoctor } from './commands/doctor.js';
import { addEnroll } from './commands/enroll.js';
import { addImage } from './commands/image.js';
import { addInfo } from './commands/info.js';
import { addLight } from './commands/light.js';
import { addIdentify, addVerify } from './commands/match.js';
import { addNotepad } from './commands/notepad.js';
import { addPair } from './commands/pair.js';
import { addPeople } from './commands/people.js';
import { addPorts } from './commands/ports.js';
import { addRandom } from './commands/random.js';
import { addServe, addSiteKey } from './commands/serve.js';
import { addSimulate } from './commands/simulate.js';
import { addClear, addDelete, addList } from './commands/slots.js';
import { addExport, addImport } from './commands/template.js';
import { addWatch } from './commands/watch.js';
import type { Context } from './context.js';
import type { Output } from './output/output.js';

const GROUPS = {
  'Fingers:': [addEnroll, addIdentify, addVerify, addWatch, addPeople, addImage],
  'Library:': [addList, addDelete, addClear, addBackup, addRestore, addExport, addImport],
  'Module:': [addInfo, addConfig, addLight, addPair, addNotepad, addRandom],
  'Doors:': [addServe, addSiteKey],
  'Tools:': [addPorts, addDoctor, addSimulate],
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
    .configureHelp({ showGlobalOptions: true, subcommandTerm: nameWithArguments })
    .addHelpText('after', EPILOGUE);
  addCommonFlags(program);
  program.version(packageVersion(), '-V, --version', 'print the version').helpOption('-h, --help', 'print this help');

  const context: Context = { flags: () => program.opts<CommonFlags>(), output, signal };
  for (const [heading, commands] of Object.entries(GROUPS)) {
    program.commandsGroup(heading);
    for (const add of commands) add(program, context);
  }
  return program.helpCommand('help [command]', 'explain a command');
}

/** Without the `[options]` that nearly every command would repeat. */
function nameWithArguments(command: Command): string {
  return `${command.name()} ${command.usage().replace('[options]', '').trim()}`.trim();
}

function packageVersion(): string {
  const manifest: unknown = createRequire(import.meta.url)('r301t/package.json');
  return manifest instanceof Object && 'version' in manifest ? String(manifest.version) : 'unknown';
}
