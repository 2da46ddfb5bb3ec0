import * as t from 'io-ts';
import { concatMap, map, type Observable } from 'rxjs';
import type { Progress } from '../events.js';
import { checkpoint$, orStop, readAll$, readKept$, write$, type StoredTemplate } from '../library/index.js';
import type { Sensor, Turn } from '../link/index.js';
import { Flag } from '../protocol/check.js';
import { Template } from '../protocol/template.js';
import { flow$ } from './flow.js';

/** What {@link readTemplates$} takes. */
export interface ReadTemplatesOptions {
  /**
   * Whether to read only the slots that this sensor has changed since it last read them all. It reads them all again
   * if it finds another module or program at work, but cannot detect that one has replaced a template.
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
    checkpoint$(turn).pipe(
      concatMap(({ counts }) =>
        (options.cached ? readKept$(turn, options.trustCount) : readAll$(turn)).pipe(
          map((event): Progress | Templates => {
            if (event.type === 'progress') return event;
            const { templates, damaged } = event;
            return { type: 'templates', templates, damaged, mayBeSwapped: () => counts().outages > 0 };
          }),
        ),
      ),
    );
  return flow$(sensor, work, options, t.partial({ cached: Flag, trustCount: Flag }));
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
    checkpoint$(turn).pipe(
      concatMap((since) =>
        write$(turn, { items: options.templates.map((data) => ({ data })), since, resumable: true }),
      ),
      map((outcome) => ({ type: 'imported', ...orStop(outcome) })),
    );
  return flow$(sensor, work, options, t.type({ templates: t.array(Template, 'an array of templates') }));
}
