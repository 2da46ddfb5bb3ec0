import * as t from 'io-ts';
import { concatMap, filter, map, type Observable } from 'rxjs';
import {
  checkpoint$,
  checkSlot,
  chooseSlot$,
  orStop,
  readWhole$,
  Slot,
  slotEmpty,
  write$,
  type SlotChoice,
} from '../library/index.js';
import { Template } from '../protocol/template.js';
import { module$, type Sensor, type Turn } from '../link/index.js';
import { Flag } from '../protocol/check.js';
import { flow$ } from './flow.js';

/** What {@link readTemplate$} takes. */
export interface ReadTemplateOptions {
  /** The slot to read. */
  readonly slot: number;
}

/** A whole template. */
export interface TemplateRead {
  /** Tells this event from the others. */
  readonly type: 'template';
  /** Where it is stored. */
  readonly slot: number;
  /** Opaque bytes, 496 of them on an R301T. */
  readonly data: Uint8Array;
}

/** What {@link writeTemplate$} takes. */
export interface WriteTemplateOptions extends SlotChoice {
  /** The template, from a module of the same model. */
  readonly data: Uint8Array;
  /** With false, the download is not read back. A packet lost on the way may then store the wrong template. */
  readonly readBack?: boolean | undefined;
}

/** The template is stored. */
export interface Imported {
  /** Tells this event from the others. */
  readonly type: 'imported';
  /** Where it is. */
  readonly slot: number;
}

/** Reads the template in a slot, again if a packet is damaged or missing. Ends with `template`. */
export function readTemplate$(sensor: Sensor, options: ReadTemplateOptions): Observable<TemplateRead> {
  const work = (turn: Turn): Observable<TemplateRead> => {
    const { slot } = options;
    return module$(turn).pipe(
      concatMap(({ parameters }) => {
        checkSlot(slot, parameters.capacity);
        return readWhole$(turn, slot);
      }),
      map((data) => {
        if (!data) throw slotEmpty(slot);
        return { type: 'template', slot, data };
      }),
    );
  };
  return flow$(sensor, work, options, t.type({ slot: Slot }));
}

const WriteOptions = t.intersection([
  t.type({ data: Template }),
  t.partial({ slot: Slot, overwrite: Flag, readBack: Flag }),
]);

/** Stores a template, in the lowest free slot unless one is named, and checks the slot. Ends with `imported`. */
export function writeTemplate$(sensor: Sensor, options: WriteTemplateOptions): Observable<Imported> {
  const work = (turn: Turn): Observable<Imported> => {
    const { data, overwrite, readBack } = options;
    return checkpoint$(turn).pipe(
      concatMap((since) =>
        chooseSlot$(turn, options).pipe(
          filter((event) => typeof event === 'number'),
          concatMap((slot) => write$(turn, { items: [{ slot, data, replaces: overwrite }], since, readBack })),
        ),
      ),
      map((outcome) => ({ type: 'imported', slot: orStop(outcome).slot })),
    );
  };
  return flow$(sensor, work, options, WriteOptions);
}
