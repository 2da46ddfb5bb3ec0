import { stat } from 'node:fs/promises';
import { orThrow } from '../../lib/index.js';
import { MAX_REPORT_BYTES, parseReport, type Report } from '../../lib/selftest/index.js';
import { badFile } from './problem.js';
import { readInput } from './read.js';
import { claimOutput, type OutputFile } from './write.js';

export function readReport(path: string, signal: AbortSignal): Promise<Report> {
  return readInput(path, MAX_REPORT_BYTES, (bytes) => orThrow(parseReport(bytes)), signal);
}

/** A self-test is often run again, so a report may take the place of an earlier one, and of nothing else. */
export async function claimReport(path: string, signal: AbortSignal): Promise<OutputFile> {
  const file = await claimOutput(path, { overwrite: true });
  if (file.existed && (await stat(path)).size > 0) {
    await readReport(path, signal).catch(() => {
      throw badFile(`${path} already exists, and is not a report.`, 'Choose another name.');
    });
  }
  return file;
}
