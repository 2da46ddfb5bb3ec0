import { existsSync, realpathSync } from 'node:fs';
import { MAX_LIST_BYTES, membersAdapter as adapter } from '../../integrations/members/index.js';
import { describeImported, listOf } from '../../integrations/words/index.js';
import type { BodyOf, EventOf } from '../../lib/door/for-adapters.js';
import { memoryStore, type RosterStore } from '../../lib/people/index.js';
import { localZone } from '../arguments/rules.js';
import type { Context } from '../context.js';
import { onPeople } from '../door/ask.js';
import { announceChange } from '../door/confirm.js';
import type { Line } from '../output/line.js';
import { createdPeople, peoplePath, requiredPeople } from './people.js';
import { badFile } from './problem.js';
import { readInput } from './read.js';
import { claimOutput } from './write.js';

export async function importList(context: Context, path: string, given: BodyOf<'import'>): Promise<void> {
  const { flags, output, signal } = context;
  const file = await readInput(path, MAX_LIST_BYTES, (bytes) => Buffer.from(bytes), signal);
  const body = { ...given, localZone: localZone(), base64: file.toString('base64') };
  // Reading a people file that is yet to be made would make it.
  const isTrial = given.dryRun && !existsSync(peoplePath(flags()) ?? '');
  const trial = (): Promise<RosterStore> => requiredPeople(flags()).then(() => memoryStore());
  const result = await onPeople(context, (door) => door.import(body), {
    adapter,
    store: isTrial ? trial : createdPeople,
  });

  const { added, changed, unchanged } = result;
  const details = [...(given.dryRun ? result.changes.map(describeImported) : []), ...notesOn(result)];
  const counts = `${added} added, ${changed} changed and ${unchanged} unchanged.`;
  if (given.dryRun) output.event(result, ...details, `Nothing was saved. There would be ${counts}`);
  else await announceChange(context, result, `Imported the list: ${counts}`, details);
}

function notesOn({ widened, ignoredColumns, encoding }: EventOf<'import'>): Line[] {
  const notes = [
    ignoredColumns.length > 0 && `Passed over these columns: ${listOf(ignoredColumns)}.`,
    encoding !== undefined && `Read the file as ${encoding}. If the names look wrong, give --encoding.`,
    widened.length > 0 && `Wider access for: ${listOf(widened.map(({ name }) => name))}.`,
  ];
  return notes.flatMap((text) => (text ? { text, tone: 'warning' } : []));
}

export async function exportList(context: Context, path: string, options: { overwrite?: true }): Promise<void> {
  const file = await claimOutput(path, options);
  const { csv, ...exported } = await onPeople(context, (door) => door.export(), { adapter });
  const people = peoplePath(context.flags());
  if (file.existed && people !== undefined && realpathSync(people) === realpathSync(path))
    throw badFile(`${path} is the people file, and a list holds no fingerprints.`, 'Choose another name.');
  await file.write(csv);
  const count = exported.count === 1 ? '1 person' : `${exported.count} people`;
  context.output.event(exported, { text: `Wrote ${count} to ${path}.`, tone: 'good' });
}
