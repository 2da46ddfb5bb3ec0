import { statSync } from 'node:fs';
import type { Transport } from '../../lib/index.js';
import { MAX_RECORDING_BYTES } from '../../transports/recording/format.js';
import { record, replay } from '../../transports/recording/index.js';
import { sensorOptions } from '../arguments/environment.js';
import { badUsage } from '../arguments/usage-error.js';
import type { Context } from '../context.js';
import { cannot } from '../files/problem.js';
import { readInput } from '../files/read.js';
import { RecordingFile } from '../files/recording.js';

/** The transport of `--replay`. */
export async function replayOf({ flags, signal }: Context): Promise<Transport> {
  const { replay: path = '', record: copy } = flags();
  const { pairing } = sensorOptions(flags());
  const transport = await readInput(path, MAX_RECORDING_BYTES, (bytes) => replay(bytes, { pairing }), signal);
  const [read, written] = [path, copy ?? ''].map((name) => statSync(name, { throwIfNoEntry: false }));
  if (written && read?.ino === written.ino && read.dev === written.dev)
    throw badUsage('--record would replace the file that --replay plays.', 'Choose another name.');
  return transport;
}

/** The transport, recorded in a file. A disk that fails later costs only the recording. */
export function recordedIn(path: string, { output, recording }: Context, transport: Transport): Transport {
  const file = open(path, recording.append);
  // A command may take the module twice.
  recording.append = true;
  recording.begun = true;
  let warned = false;
  return record(transport, (line) => {
    try {
      file.write(line);
    } catch (error) {
      const text = `The recording has a gap, since ${path} could not be written (${String(error)}).`;
      if (!warned) output.aside({ text, tone: 'warning' });
      warned = true;
      throw error;
    }
  });
}

function open(path: string, append: boolean): RecordingFile {
  try {
    return new RecordingFile(path, append);
  } catch (error) {
    return cannot('write', path)(error);
  }
}
