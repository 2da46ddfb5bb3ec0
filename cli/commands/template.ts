import type { Command } from 'commander';
import { readTemplate$, writeTemplate$, type WriteTemplateOptions } from '../../lib/index.js';
import { slot, word } from '../arguments/values.js';
import type { Context } from '../context.js';
import { runFlow } from '../device/run-flow.js';
import { readTemplate } from '../files/formats.js';
import { claimOutput } from '../files/write.js';

export function addExport(command: Command, context: Context): void {
  command
    .description('save one template as raw bytes')
    .argument('<slot>', 'the slot to read', slot('The slot'))
    .argument('<file>', 'the file to write', word('The file name'))
    .option('--overwrite', 'replace the file if it exists')
    .action(async (slot: number, path: string, options: { overwrite?: boolean }) => {
      const file = await claimOutput(path, options);
      const { data } = await runFlow(context, (sensor) => readTemplate$(sensor, { slot }));
      await file.write(data);
      context.output.event(
        { type: 'exported', slot, size: data.length },
        { text: `Exported slot ${slot} to ${path} (${data.length} bytes).`, tone: 'good' },
      );
    });
}

export function addImport(command: Command, context: Context): void {
  command
    .description('store one template from a file')
    .argument('<file>', 'raw bytes, hex, a Python list, a C array or a .fp file', word('The file name'))
    .option('--slot <n>', 'where to store it (default: the lowest free slot)', slot('--slot'))
    .option('--overwrite', 'replace what that slot holds')
    .option('--no-read-back', 'do not check the template before it is stored')
    .action(async (path: string, options: Omit<WriteTemplateOptions, 'data'>) => {
      const data = await readTemplate(path, context.signal);
      const imported = await runFlow(context, (sensor) => writeTemplate$(sensor, { ...options, data }));
      context.output.event(imported, { text: `Imported into slot ${imported.slot}.`, tone: 'good' });
    });
}
