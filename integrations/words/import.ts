import type { ListReading } from '../../lib/door/for-adapters.js';
import type { ImportedChange, PeopleImported, Person } from '../../lib/people/index.js';
import { describeRules, listOf } from './rules.js';

/** What an import does to one person, in a sentence. */
export function describeImported({ person, before, after }: ImportedChange): string {
  const [was, now] = [describeRules(before ?? {}), describeRules(after)];
  if (!before) return `Add ${person.name}${now && `: ${now}`}.`;
  const who = before.name === undefined ? `Change ${person.name}` : `Rename ${before.name} to ${person.name}`;
  return `${who}${now && `: ${now} (was ${was})`}.`;
}

/** What was not read. It is the same each month, so it needs no attention. */
export function passedOver({ ignoredColumns, ignoredSheets = [], sheet = '' }: ListReading): string[] {
  return [
    ...(ignoredColumns.length > 0 ? [`Ignored these columns: ${listOf(ignoredColumns)}.`] : []),
    ...(ignoredSheets.length > 0 ? [`Read the sheet ${sheet}, and ignored: ${listOf(ignoredSheets)}.`] : []),
  ];
}

/** What someone should look at after an import, or in its trial. `most` names are given in each sentence. */
export function notesOn(result: PeopleImported, most = Infinity): string[] {
  const { dryRun, missing, suspended = [], removed = [] } = result;
  const names = (words: string, all: readonly (string | Person)[] = []): string => {
    const shown = all.slice(0, most).map((one) => (typeof one === 'string' ? one : one.name));
    return all.length === 0
      ? ''
      : `${words}: ${listOf(all.length > most ? [...shown, `${all.length - most} more`] : shown)}.`;
  };
  const leavers = new Set([...suspended, ...removed].map(({ id }) => id));
  const renames = result.changes.flatMap(({ before, person }) =>
    before?.name === undefined ? [] : `${before.name} to ${person.name}`,
  );
  return [
    names('Wider access for', result.widened),
    names(dryRun ? 'To be renamed' : 'Renamed', renames),
    names('Told apart by their number, since the name is taken', result.toldApart),
    names(`Not in the list, and ${dryRun ? 'to be ' : ''}suspended`, suspended),
    names(`Not in the list, and ${dryRun ? 'to be ' : ''}removed`, removed),
    names(
      'Not in the list, and left as they are',
      missing.filter(({ id }) => !leavers.has(id)),
    ),
    names('In the list, but still suspended', result.stillSuspended),
  ].filter(Boolean);
}

export function countsOf({ added, changed, unchanged }: PeopleImported): string {
  return `${added} added, ${changed} changed and ${unchanged} unchanged.`;
}
