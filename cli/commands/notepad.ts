import type { Command } from 'commander';
import {
  NOTEPAD_BYTES,
  readNotepad$,
  writeNotepad$,
  type NotepadRead,
  type ReadNotepadOptions,
} from '../../lib/index.js';
import { hexBytes, integer } from '../arguments/values.js';
import type { Context } from '../context.js';
import { runFlow } from '../device/run-flow.js';
import { counted, hex } from '../output/text.js';

const ROW_BYTES = 16;
const offsetParser = integer('--offset', 0, NOTEPAD_BYTES - 1);

export function addNotepad(command: Command, context: Context): void {
  const notepad = command.usage('read|write').description(`read or write the module's ${NOTEPAD_BYTES} spare bytes`);

  notepad
    .command('read')
    .description('print the notepad as text, up to its first blank byte')
    .option('--offset <n>', 'the first byte (default: 0)', offsetParser)
    .option('--length <n>', 'how many bytes (default: the rest)', integer('--length', 1, NOTEPAD_BYTES))
    .option('--hex', 'print every byte, in hex')
    .action(async ({ hex: inHex, ...stretch }: ReadNotepadOptions & { hex?: boolean }) => {
      const read = await runFlow(context, (sensor) => readNotepad$(sensor, stretch));
      const { type, offset, data, text } = read;
      const lines = inHex ? hexRows(read) : text.split(/\r?\n/);
      if (!inHex && text === '') context.output.aside(`There is no text at offset ${offset}. Try --offset or --hex.`);
      context.output.event({ type, offset, text, hex: Buffer.from(data).toString('hex') }, ...lines);
    });

  notepad
    .command('write')
    .description('write to the notepad, and leave the rest of it as it is')
    .argument('<text>', 'what to write, as UTF-8')
    .option('--offset <n>', 'the first byte (default: 0)', offsetParser)
    .option('--hex', 'read the text as bytes in hex')
    .action(async (text: string, { hex: inHex, offset }: { hex?: boolean; offset?: number }) => {
      const data = inHex ? hexBytes('With --hex, the text')(text) : text;
      const written = await runFlow(context, (sensor) => writeNotepad$(sensor, { data, offset }));
      context.output.event(written, `Wrote ${counted(written.length, 'byte')} at offset ${written.offset}.`);
    });
}

/** Each row starts with its offset in decimal, as `--offset` takes it. */
function hexRows({ offset, data }: NotepadRead): string[] {
  return Array.from({ length: Math.ceil(data.length / ROW_BYTES) }, (_, row) => {
    const bytes = Array.from(data.subarray(row * ROW_BYTES, (row + 1) * ROW_BYTES), (byte) => hex(byte, 2));
    return `${String(offset + row * ROW_BYTES).padStart(3)}  ${bytes.join(' ')}`;
  });
}
