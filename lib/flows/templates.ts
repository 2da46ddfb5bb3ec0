import * as t from 'io-ts';
import { concat, concatMap, defer, filter, from, map, of, tap, type Observable } from 'rxjs';
import { isResult, progress, type Progress } from '../events.js';
import { cachedContents, noteContent, startCache, type Contents } from '../library/cache.js';
import { lowestFree$ } from '../library/choose-slot.js';
import { learntOf } from '../library/evidence.js';
import { roughInventory$ } from '../library/inventory.js';
import { inOrder, readAll$, type StoredTemplate } from '../library/read-all.js';
import { readWhole$ } from '../library/read.js';
import { count$ } from '../library/report.js';
import type { Inventory } from '../library/scan.js';
import { store$ } from '../library/store.js';
import { writeAll$ } from '../library/write-all.js';
import { mayBeSwapped, module$, type Module, type Sensor, type Turn } from '../link/index.js';
import { equalBytes } from '../protocol/bytes.js';
import { Flag } from '../protocol/check.js';
import { Template } from '../protocol/template.js';
import { flow$ } from './flow.js';

/** What {@link readTemplates$} takes. */
export interface ReadTemplatesOptions {
  /**
   * Whether the sensor may keep the templates, and on the next call read only the slots that it has changed itself.
   * It forgets them at any sign of another module or program, but cannot detect that one has replaced a template.
   */
  readonly cached?: boolean | undefined;
  /** With `cached`, whether to skip the index while the module's count agrees with what is kept. */
  readonly trustCount?: boolean | undefined;
}

/** All that the library holds. */
export interface Templates {
  /** Tells this event from the others. */
  readonly type: 'templates';
  /** By ascending slot. Do not change their bytes. */
  readonly templates: readonly StoredTemplate[];
  /** The used slots that cannot be read, as far as the module's index can tell. */
  readonly damaged: readonly number[];
  /** Whether the module has shown any sign of losing power since the reading began, and so may be another by now. */
  mayBeSwapped(): boolean;
}

/** Reads every template, and ends with `templates`. Watchers go on meanwhile. */
export function readTemplates$(sensor: Sensor, options: ReadTemplatesOptions = {}): Observable<Progress | Templates> {
  const work = (turn: Turn): Observable<Progress | Templates> =>
    module$(turn).pipe(
      concatMap((module) => {
        const known = cachedContents(turn);
        return known && options.cached
          ? readChanges$(turn, known, options)
          : readAfresh$(turn, module, options.cached === true || known !== undefined);
      }),
    );
  return flow$(sensor, work, options, t.partial({ cached: Flag, trustCount: Flag }));
}

function readAfresh$(turn: Turn, module: Module, keep: boolean): Observable<Progress | Templates> {
  return readAll$(turn).pipe(
    map((event) => {
      if (!isResult(event)) return event;
      const { templates, damaged } = event;
      const contents: Contents = new Map(damaged.map((slot) => [slot, undefined]));
      for (const { slot, data } of templates) contents.set(slot, data);
      if (keep) startCache(turn, module, contents);
      return { type: 'templates', templates, damaged, mayBeSwapped: () => mayBeSwapped(turn, module) };
    }),
  );
}

function readChanges$(
  turn: Turn,
  known: Contents,
  { trustCount }: ReadTemplatesOptions,
): Observable<Progress | Templates> {
  return (trustCount ? byCount$ : byIndex$)(turn, [...known.keys()]).pipe(
    concatMap((inventory) =>
      module$(turn).pipe(
        concatMap((module) => {
          if (!cachedContents(turn, inventory)) return readAfresh$(turn, module, true);
          const changed = [...inventory.slots, ...inventory.damaged].filter((slot) => !known.get(slot));
          const read$ = from(changed).pipe(
            concatMap((slot, i) =>
              concat(turn.yield$(), readWhole$(turn, slot)).pipe(
                tap((data) => known.set(slot, data)),
                map(() => progress(i + 1, changed.length)),
              ),
            ),
          );
          const result = (): Templates => ({
            type: 'templates',
            templates: inOrder(known),
            damaged: changed.filter((slot) => !known.get(slot)),
            mayBeSwapped: () => mayBeSwapped(turn, module),
          });
          return concat(
            read$,
            defer(() => of(result())),
          );
        }),
      ),
    ),
  );
}

/** What {@link writeTemplates$} takes. */
export interface WriteTemplatesOptions {
  /** The templates, from a module of the same model. */
  readonly templates: readonly Uint8Array[];
}

/** One template is stored. Its `data` is what the slot holds, which differs on a module that pads or alters it. */
export interface TemplateWritten extends StoredTemplate {
  /** Tells this event from the others. */
  readonly type: 'imported';
}

/**
 * Stores templates in the lowest free slots, as quickly as a restore, and emits `imported` for each in order. An error,
 * such as `library-full`, is about the first that has not been emitted. Watchers go on meanwhile.
 */
export function writeTemplates$(sensor: Sensor, options: WriteTemplatesOptions): Observable<TemplateWritten> {
  const work = (turn: Turn): Observable<TemplateWritten> =>
    module$(turn).pipe(
      concatMap((module) =>
        // The count is check enough, since each slot is asked before it is written.
        byCount$(turn, []).pipe(
          concatMap((inventory) => {
            const slot$ = lowestFree$(turn, inventory, module.parameters.capacity);
            const writes = options.templates.map((data) =>
              slot$.pipe(concatMap((slot) => write$(turn, module, slot, data))),
            );
            const stored: StoredTemplate[] = [];
            return writeAll$(turn, writes, inventory.slots.length + inventory.unreadable + writes.length).pipe(
              tap({
                next: (entry) => stored.push(entry),
                complete: () => stored.forEach(({ slot, data }) => noteContent(turn, slot, data)),
              }),
            );
          }),
        ),
      ),
      map((entry) => ({ type: 'imported', ...entry })),
    );
  return flow$(sensor, work, options, t.type({ templates: t.array(Template, 'an array of templates') }));
}

function byIndex$(turn: Turn, sample: readonly number[]): Observable<Inventory> {
  return defer(() => roughInventory$(turn, { sample, recall: true })).pipe(filter(isResult));
}

/** The cache stands in for the index while the count agrees with it. */
function byCount$(turn: Turn, sample: readonly number[]): Observable<Inventory> {
  const asked$ = byIndex$(turn, sample);
  const known = cachedContents(turn);
  if (!known || [...known.values()].includes(undefined)) return asked$;
  const slots = [...known.keys()].sort((a, b) => a - b);
  const cached: Inventory = { type: 'inventory', slots, unreadable: 0, damaged: [] };
  return count$(turn).pipe(concatMap((count) => (count === slots.length ? of(cached) : asked$)));
}

/** Slots are read after Store until one shows that this module keeps a template as it is. */
function write$(turn: Turn, module: Module, slot: number, data: Uint8Array): Observable<StoredTemplate> {
  const known = learntOf(module);
  const trustOk = known.keptBytes && !mayBeSwapped(turn, known.keptBytes);
  let kept = data;
  const onRead = (read: Uint8Array): void => {
    kept = read;
    known.keptBytes = equalBytes(read, data) ? module : undefined;
  };
  return concat(
    store$(turn, { slot, data, trustOk, resumable: true, onRead }),
    defer(() => of({ slot, data: kept })),
  );
}
