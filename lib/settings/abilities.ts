import {
  catchError,
  concat,
  concatMap,
  EMPTY,
  first,
  from,
  ignoreElements,
  map,
  of,
  toArray,
  type Observable,
} from 'rxjs';
import { downloadTemplate$, isLack, module$, orElse, type Module, type Turn } from '../link/index.js';
import { hasCode } from '../protocol/error.js';
import { readPages$ } from './notepad-pages.js';
import { BLOCK, compare$, firstSlots, load$, readWhole$, report$, type Report } from '../library/index.js';

/** Something that not every module can do. */
export interface Ability {
  /** For programs. Later versions may add names. */
  readonly name: 'settings' | 'count' | 'index' | 'load' | 'upload' | 'download' | 'notepad';
  /** Whether this module can, or `null` if that could not be tried. */
  readonly works: boolean | null;
  /** What it is, and what it costs if the module cannot. */
  readonly message: string;
}

const TEXTS: Readonly<Record<Ability['name'], readonly [what: string, cost: string]>> = {
  settings: ['report its settings (ReadSysPara)', "The model's are used, and getting back in step takes longer."],
  count: ['count its templates (TempleteNum)', 'The index and the slots are asked, and a damaged slot may go unseen.'],
  index: ['list its used slots (ReadIndexTable)', 'Slots are tried one by one, which can take 20 s.'],
  load: ['load a slot (LoadChar)', 'There is no backup or export, and only the index can show that a slot is free.'],
  upload: ['send a template (UpChar)', 'There is no backup, export or import, and Search alone proves an enrolment.'],
  download: ['take a template and compare it (DownChar, Match)', 'A finger cannot be compared with a file.'],
  notepad: ['read its notepad (ReadNotepad)', 'There is no pairing, and a backup has an empty notepad.'],
};

/** Tries what the module can do, with commands that change only its buffers. */
export function abilities$(turn: Turn): Observable<Ability[]> {
  return module$(turn).pipe(
    concatMap((module) =>
      report$(turn).pipe(
        concatMap((report) =>
          concat(
            ofLibrary$(turn, module, report),
            tried$(readPages$(turn, 0, 1)).pipe(map((works) => ability('notepad', works))),
          ),
        ),
      ),
    ),
    toArray(),
  );
}

function ofLibrary$(turn: Turn, { reportsParameters }: Module, report: Report): Observable<Ability> {
  const { count, indexed, complete, capacity } = report;
  const used$ = from(new Set([...firstSlots(Math.min(BLOCK, capacity)), ...indexed.slice(0, 1)])).pipe(
    concatMap((slot) => load$(turn, slot).pipe(concatMap((used) => (used ? of(slot) : EMPTY)))),
    first(() => true, 'none' as const),
    orElse(of('unreadable' as const)),
  );
  return used$.pipe(
    concatMap((slot) => {
      const found = typeof slot === 'number';
      const indexWorks = complete && (!found || slot === indexed[0]);
      const countWorks = count !== undefined && (indexWorks ? count === indexed.length : !found || count > 0);
      return concat(
        [
          ability('settings', reportsParameters),
          ability('count', countWorks),
          ability('index', indexWorks),
          ability('load', slot !== 'unreadable'),
        ],
        found ? transfers$(turn, slot) : untried(),
      );
    }),
  );
}

function transfers$(turn: Turn, slot: number): Observable<Ability> {
  return readWhole$(turn, slot).pipe(
    concatMap((data) => {
      if (!data) return untried();
      // Unlike a download, LoadChar can be repeated if Match needs several tries.
      const compared$ = tried$(
        concat(downloadTemplate$(turn, 2, data), load$(turn, slot, 2).pipe(ignoreElements()), compare$(turn)),
      );
      return concat([ability('upload', true)], compared$.pipe(map((works) => ability('download', works))));
    }),
    orElse(of(ability('upload', false), ability('download', null))),
  );
}

function untried(): Ability[] {
  return [ability('upload', null), ability('download', null)];
}

/** Whether the module can do some work. A line fault stays an error. */
export function tried$(work$: Observable<unknown>): Observable<boolean> {
  return work$.pipe(
    map(() => true),
    catchError((error: unknown) => {
      if (isLack(error) || hasCode(error, 'refused')) return of(false);
      throw error;
    }),
  );
}

export function ability(name: Ability['name'], works: boolean | null): Ability {
  const [what, cost] = TEXTS[name];
  const unknown = `Whether it can ${what} shows only with a template that it can read.`;
  return { name, works, message: works === null ? unknown : works ? `It can ${what}.` : `It cannot ${what}. ${cost}` };
}
