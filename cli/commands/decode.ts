import type { Command } from 'commander';
import { decode, type Decoded } from '../../transports/recording/decode.js';
import { MAX_RECORDING_BYTES } from '../../transports/recording/format.js';
import type { Context } from '../context.js';
import { inFile } from '../files/problem.js';
import { readInput } from '../files/read.js';
import { decodedLine } from '../output/decoded.js';

const LINES_AT_ONCE = 2000;

export function addDecode(command: Command, { output, signal }: Context): void {
  command
    .description('show the commands in a recording, a report, a trace or a hex dump')
    .argument('<file>')
    .action(async (path: string) => {
      const batch: Decoded[] = [];
      const print = async (): Promise<void> => {
        const some = batch.splice(0);
        await output.bulk(some, () => some.map(decodedLine));
      };
      const all = await readInput(path, MAX_RECORDING_BYTES, decode, signal);
      try {
        for (const decoded of all) {
          if (batch.push(decoded) < LINES_AT_ONCE) continue;
          await print();
          // Ctrl-C is heard only between turns of the event loop.
          await new Promise(setImmediate);
          signal.throwIfAborted();
        }
      } catch (error) {
        throw inFile(path, error);
      } finally {
        // What came before the damage is still worth seeing.
        await print();
      }
    });
}
