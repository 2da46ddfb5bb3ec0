import * as t from 'io-ts';
import { concat, concatMap, defer, EMPTY, filter, from, ignoreElements, map, of, tap, type Observable } from 'rxjs';
import { checkBackup, type Backup } from '../formats/backup.js';
import { ready$ } from '../link/ask.js';
import type { Sensor } from '../link/sensor.js';
import type { Turn } from '../link/turn.js';
import { isBlank } from '../protocol/bytes.js';
import { Flag, orThrow } from '../protocol/check.js';
import { SensorError } from '../protocol/error.js';
import { NOTEPAD_PAGES } from '../protocol/notepad.js';
import { holdsTemplate } from '../protocol/template.js';
import { isResult, progress, type Progress } from './events.js';
import { fast$, type BulkOptions } from './steps/fast.js';
import { flow$ } from './steps/flow.js';
import { readPages$, writeChanges$ } from './steps/notepad-pages.js';
import { count$ } from './steps/slots.js';
import { store$ } from './steps/store.js';
import { damagedSlots, survey$, type Survey } from './steps/survey.js';
import { readSlot$ } from './steps/upload.js';

/** What {@link restore$} takes. */
export interface RestoreOptions extends BulkOptions {
  /** From `backup$` or `parseBackup`. */
  readonly backup: Backup;
  /** Whether a slot that holds another template may be replaced. */
  readonly overwrite?: boolean;
  /** Whether to restore the notepad too. A pairing secret on the module is left alone. */
  readonly notepad?: boolean;
  /** With false, downloads are not read back. A packet lost on the way may then store the wrong template. */
  readonly readBack?: boolean;
}

/** The module holds all that the backup does. */
export interface Restored {
  /** Tells this event from the others. */
  readonly type: 'restored';
  /** How many templates that is, with those that were there already. */
  readonly count: number;
}

type Entry = Backup['templates'][number];

const SHOWN_CONFLICTS = 10;
const Options = t.partial({ backup: t.unknown, overwrite: Flag, notepad: Flag, readBack: Flag, fast: Flag });

/**
 * Puts a backup's templates into their slots, and leaves the other slots and the settings alone. Ends with `restored`.
 * It checks the backup, the capacity and every conflict before its first write. A slot that already holds the same
 * template is skipped, so running it again resumes. `progress` counts the templates that are in place.
 */
export function restore$(sensor: Sensor, options: RestoreOptions): Observable<Progress | Restored> {
  const work = (turn: Turn): Observable<Progress | Restored> => {
    const { templates, notepad } = orThrow(checkBackup(options.backup));
    const notepad$ = readPages$(turn, 0, NOTEPAD_PAGES).pipe(
      concatMap((pages) => writeChanges$(turn, 0, pages, notepad)),
    );
    const job$ = concat(
      survey$(turn, true).pipe(
        filter(isResult),
        concatMap((survey) => restoreTemplates$(turn, templates, survey, options)),
      ),
      options.notepad ? notepad$ : EMPTY,
      of<Restored>({ type: 'restored', count: templates.length }),
    );
    return ready$(turn).pipe(
      concatMap((session) => {
        checkCapacity(templates, session.parameters.capacity);
        return options.fast ? fast$(turn, session, job$) : job$;
      }),
    );
  };
  return flow$(sensor, work, options, Options);
}

function checkCapacity(templates: readonly Entry[], capacity: number): void {
  const beyond = templates.findLast(({ slot }) => slot >= capacity)?.slot;
  if (beyond === undefined) return;
  throw new SensorError(
    'library-full',
    `The backup uses slot ${beyond}, and this module has slots 0 to ${capacity - 1}.`,
    {
      slot: beyond,
      hint: 'Use a module with more slots, or write the templates one by one into free slots.',
    },
  );
}

function restoreTemplates$(
  turn: Turn,
  templates: readonly Entry[],
  survey: Survey,
  options: RestoreOptions,
): Observable<Progress> {
  if (survey.unreadable > survey.damaged.length && !options.overwrite) {
    throw damagedSlots(survey, 'Allow overwriting, since the damaged slot may be one that the backup fills.');
  }
  const used = new Set(survey.slots);
  const inPlace = new Set<number>();
  const conflicts = templates.map(({ slot }) => slot).filter((slot) => survey.damaged.includes(slot));
  const placed = (slot: number): Progress => progress(inPlace.add(slot).size, templates.length);

  const compare$ = from(templates.filter(({ slot }) => used.has(slot))).pipe(
    concatMap(({ slot, data }) =>
      readSlot$(turn, slot).pipe(
        concatMap((read) => {
          if (read && holdsTemplate(read, data)) return of(placed(slot));
          if (!read || !isBlank(read)) conflicts.push(slot);
          return EMPTY;
        }),
      ),
    ),
  );
  const write$ = defer(() => {
    if (conflicts.length > 0 && !options.overwrite) throw occupied(conflicts);
    const missing = templates.filter(({ slot }) => !inPlace.has(slot));
    const total = new Set([...survey.slots, ...survey.damaged, ...missing.map(({ slot }) => slot)]).size;
    return writeAll$(turn, missing, total, options).pipe(map(placed));
  });
  return concat(of(progress(0, templates.length)), compare$, write$);
}

/**
 * Emits each slot once it is written. Store's OK is taken at its word, since reading every slot again would add a
 * third. An OK that was another command's shows as an extra reply soon after, and a restart as a power-on byte.
 * The slots written around either are read at the end, and all of them if the module counts fewer than `total`.
 */
function writeAll$(
  turn: Turn,
  entries: readonly Entry[],
  total: number,
  { overwrite, readBack }: RestoreOptions,
): Observable<number> {
  const { link } = turn;
  const suspects = new Set<Entry>();
  const suspect = (some: readonly Entry[]): void => some.forEach((entry) => suspects.add(entry));
  const oddities = (): number => link.extras + (link.session?.line.overheard.noise ?? 0);
  const noting$ = (work$: Observable<unknown>, recent: readonly Entry[]): Observable<never> =>
    defer(() => {
      const before = oddities();
      return work$.pipe(ignoreElements(), tap({ complete: () => oddities() !== before && suspect(recent) }));
    });
  const recheck$ = ({ slot, data }: Entry): Observable<never> =>
    readSlot$(turn, slot).pipe(
      concatMap((read) =>
        read && holdsTemplate(read, data) ? EMPTY : store$(turn, { slot, data, overwrite: true, resumable: true }),
      ),
    );

  return concat(
    from(entries).pipe(
      concatMap((entry, i) => {
        const write$ = store$(turn, { ...entry, overwrite, readBack, trustOk: true, resumable: true });
        return concat(noting$(write$, entries.slice(Math.max(0, i - 1), i + 1)), of(entry.slot));
      }),
    ),
    noting$(count$(turn).pipe(tap((count) => count < total && suspect(entries))), entries.slice(-1)),
    defer(() => from([...suspects])).pipe(concatMap(recheck$)),
  );
}

function occupied(slots: readonly number[]): SensorError {
  const sorted = [...slots].sort((a, b) => a - b);
  const more = sorted.length > SHOWN_CONFLICTS ? ` and ${sorted.length - SHOWN_CONFLICTS} more` : '';
  const message = `Nothing was written, because another template is in slot ${sorted.slice(0, SHOWN_CONFLICTS).join(', ')}${more}.`;
  return new SensorError('slot-occupied', message, {
    slot: sorted[0],
    hint: 'Allow overwriting, or delete those slots first.',
  });
}
