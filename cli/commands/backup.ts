import type { Command } from 'commander';
import { orThrow, parseBackup, restore$, type BackupOptions, type RestoreOptions } from '../../lib/index.js';
import { word } from '../arguments/values.js';
import type { Context } from '../context.js';
import { runFlow } from '../device/run-flow.js';
import { onModule } from '../door/ask.js';
import { readBackup } from '../files/formats.js';
import { claimOutput } from '../files/write.js';
import type { Line } from '../output/line.js';
import { miscountWarning } from '../output/miscount.js';
import { counted } from '../output/text.js';
import { NOT_BY_ARDUINO, warnOfOwnRate } from '../own-rate.js';

const FAST = `raise the speed of a serial line for this job; ${NOT_BY_ARDUINO}`;

export function addBackup(command: Command, context: Context): void {
  command
    .description('save the whole library to a file')
    .argument('<file>', 'the file to write', word('The file name'))
    .option('--overwrite', 'replace the file if it exists')
    .option('--fast', FAST)
    .option('--skip-damaged', 'leave out templates that the module cannot read')
    .action(async (path: string, { overwrite, ...options }: BackupOptions & { overwrite?: boolean }) => {
      const file = await claimOutput(path, { overwrite });
      if (options.fast) warnOfOwnRate(context);
      const { backup, ...backedUp } = await onModule(context, (door) => door.backup(options));
      const { unreadable } = orThrow(parseBackup(backup));
      await file.write(backup);

      const { count } = backedUp;
      context.output.event(
        { ...backedUp, ...(unreadable > 0 && { unreadable }) },
        { text: `Backed up ${counted(count, 'template')} to ${path}.`, tone: 'good' },
        ...partialWarning(unreadable),
        ...miscountWarning(backedUp.counted, count),
      );
    });
}

export function addRestore(command: Command, context: Context): void {
  command
    .description("put a backup's templates into their slots")
    .argument('<file>', 'the backup to read', word('The file name'))
    .option('--overwrite', 'replace slots that hold other templates')
    .option('--fast', FAST)
    .option('--notepad', 'restore the notepad too')
    .option('--no-read-back', 'do not check each template before it is stored')
    .action(async (path: string, options: Omit<RestoreOptions, 'backup'>) => {
      const backup = await readBackup(path, context.signal);
      if (options.fast) warnOfOwnRate(context);
      const restored = await runFlow(context, (sensor) => restore$(sensor, { ...options, backup }));
      context.output.event(
        restored,
        { text: `Restored ${counted(restored.count, 'template')}.`, tone: 'good' },
        ...partialWarning(backup.unreadable),
      );
    });
}

function partialWarning(unreadable: number): Line[] {
  const text = `The backup is incomplete: it lacks ${counted(unreadable, 'template')} that could not be read.`;
  return unreadable > 0 ? [{ text, tone: 'warning' }] : [];
}
