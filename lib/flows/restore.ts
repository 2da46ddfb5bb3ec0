import * as t from 'io-ts';
import {
  concat,
  concatMap,
  defer,
  EMPTY,
  filter,
  from,
  identity,
  ignoreElements,
  map,
  of,
  type Observable,
} from 'rxjs';
import { isResult, progress, type Progress } from '../events.js';
import type { Backup } from '../formats/backup-content.js';
import { checkBackup } from '../formats/backup.js';
import {
  checkpoint$,
  damagedSlots,
  orStop,
  readSlot$,
  readWhole$,
  roughInventory$,
  write$,
  type Checkpoint,
  type Inventory,
} from '../library/index.js';
import { module$, orElse, type Sensor, type Turn } from '../link/index.js';
import { isBlank } from '../protocol/bytes.js';
import { Flag, orThrow } from '../protocol/check.js';
import { SensorError } from '../protocol/error.js';
import { NOTEPAD_PAGES } from '../protocol/notepad.js';
import { holdsTemplate } from '../protocol/template.js';
import { fast$, type BulkOptions } from '../settings/fast.js';
import { readPages$, writeChanges$ } from '../settings/notepad-pages.js';
import { guardedFlow$, type Plan } from './flow.js';

/** What {@link restore$} takes. */
export interface RestoreOptions extends BulkOptions {
  /** From `backup$` or `parseBackup`. */
  readonly backup: Backup;
  /** Whether a slot that holds another template may be replaced. */
  readonly overwrite?: boolean | undefined;
  /** Whether to restore the notepad too. A pairing secret on the module is left alone. */
  readonly notepad?: boolean | undefined;
  /** With false, downloads are not read back. A packet lost on the way may then store the wrong template. */
  readonly readBack?: boolean | undefined;
}

/** The module holds all that the backup does. */
export interface Restored {
  /** Tells this event from the others. */
  readonly type: 'restored';
  /** How many templates that is, with those that were there already. */
  readonly count: number;
}

type Entry = Backup['templates'][number];

const UNKNOWN: Inventory = { type: 'inventory', slots: [], unreadable: 0, damaged: [] };
const SHOWN_CONFLICTS = 10;
const Options = t.partial({ backup: t.unknown, overwrite: Flag, notepad: Flag, readBack: Flag, fast: Flag });

/**
 * Puts a backup's templates into their slots, and leaves the other slots and the settings alone. Ends with `restored`.
 * It checks the backup, the capacity and every conflict before its first write. A slot that already holds the same
 * template is skipped, so running it again resumes. `progress` counts the templates that are in place.
 * Watchers go on meanwhile, and match one of its slots only if that holds the backup's template.
 */
export function restore$(sensor: Sensor, options: RestoreOptions): Observable<Progress | Restored> {
  const plan = (): Plan<Progress | Restored> => {
    const backup = orThrow(checkBackup(options.backup));
    const wanted = new Map(backup.templates.map(({ slot, data }) => [slot, data]));
    return {
      work: (turn) => restoreAll$(turn, backup, options),
      // Until the job ends any of its slots may hold someone else, so a hit in one is checked on the spot.
      guard: (slot, turn) => {
        const data = wanted.get(slot);
        if (!data) return of(true);
        return readSlot$(turn, slot, 2).pipe(
          map((read) => read !== undefined && holdsTemplate(read, data)),
          orElse(of(false)),
        );
      },
    };
  };
  return guardedFlow$(sensor, plan, options, Options);
}

function restoreAll$(
  turn: Turn,
  { templates, notepad }: Backup,
  options: RestoreOptions,
): Observable<Progress | Restored> {
  const inventory$ = roughInventory$(turn, { thorough: true, sample: templates.map(({ slot }) => slot) }).pipe(
    filter(isResult),
    options.overwrite ? orElse(of(UNKNOWN)) : identity,
  );
  const library$ = checkpoint$(turn).pipe(
    concatMap((since) =>
      inventory$.pipe(concatMap((inventory) => restoreTemplates$(turn, templates, inventory, since, options))),
    ),
  );
  // The notepad is read first, so that nothing is written to a module that has none.
  const withNotepad$ = readPages$(turn, 0, NOTEPAD_PAGES).pipe(
    concatMap((pages) => concat(library$, writeChanges$(turn, 0, pages, notepad))),
  );
  const job$ = concat(
    options.notepad ? withNotepad$ : library$,
    of<Restored>({ type: 'restored', count: templates.length }),
  );
  return module$(turn).pipe(
    concatMap((module) => {
      checkCapacity(templates, module.parameters.capacity);
      return options.fast ? fast$(turn, module, job$) : job$;
    }),
  );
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
  inventory: Inventory,
  since: Checkpoint,
  options: RestoreOptions,
): Observable<Progress> {
  if (inventory.unreadable > inventory.damaged.length && !options.overwrite) {
    throw damagedSlots(inventory, 'Allow overwriting, since the damaged slot may be one that the backup fills.');
  }
  const used = new Set([...inventory.slots, ...(inventory.unsure ?? [])]);
  const inPlace = new Set<number>();
  const conflicts = templates.map(({ slot }) => slot).filter((slot) => inventory.damaged.includes(slot));
  const placed = (slot: number): Progress => progress(inPlace.add(slot).size, templates.length);

  const compare$ = from(templates.filter(({ slot }) => used.has(slot))).pipe(
    concatMap(({ slot, data }) =>
      concat(turn.yield$(), readSlot$(turn, slot)).pipe(
        options.overwrite ? orElse(of(undefined)) : identity,
        concatMap((read) => {
          if (read && holdsTemplate(read, data)) return of(placed(slot));
          if (read && isBlank(read)) return EMPTY;
          // A module that uploads other bytes each time has shown no conflict.
          return conflicts.push(slot) === 1 && !options.overwrite
            ? readWhole$(turn, slot).pipe(ignoreElements())
            : EMPTY;
        }),
      ),
    ),
  );
  const writes$ = defer(() => {
    if (conflicts.length > 0 && !options.overwrite) throw occupied(conflicts);
    const listed = inventory !== UNKNOWN && inventory.unreadable === 0;
    const items = templates
      .filter(({ slot }) => !inPlace.has(slot))
      .map((entry) => ({ ...entry, replaces: options.overwrite && (!listed || used.has(entry.slot)) }));
    return write$(turn, { items, since, inventory, readBack: options.readBack, resumable: true }).pipe(
      map((outcome) => placed(orStop(outcome).slot)),
    );
  });
  return concat(of(progress(0, templates.length)), compare$, writes$);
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
