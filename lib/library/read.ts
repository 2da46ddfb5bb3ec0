import { catchError, concat, concatMap, defer, EMPTY, map, of, tap, throwError, type Observable } from 'rxjs';
import { askOptional$, cannot, downloadTemplate$, Lack, module$, type Module, type Turn } from '../link/index.js';
import { equalBytes, isBlank } from '../protocol/bytes.js';
import type { FeatureBuffer } from '../protocol/command.js';
import { orRefusal } from '../protocol/confirmation.js';
import { core } from '../protocol/core-commands.js';
import { hasCode, SensorError } from '../protocol/error.js';
import { holdsTemplate, USUAL_TEMPLATE_BYTES } from '../protocol/template.js';
import { noteContent } from './cache.js';
import { learntOf, orElse } from './evidence.js';
import { load$ } from './load.js';
import { compare$, foundIn$ } from './search.js';

const MAX_READS = 4;

const NO_UPLOAD = 'Templates cannot be read from this module.';
const STILL_WORKS = 'Enrolling, matching and deleting still work.';

/** The template in a buffer. Fails with `unsupported` if the module does not upload. */
export function upload$(turn: Turn, buffer: FeatureBuffer): Observable<Uint8Array> {
  return askOptional$(turn, core.upChar, { buffer }).pipe(
    map((answer) => {
      if (answer instanceof Lack) throw cannot(NO_UPLOAD, answer, STILL_WORKS);
      return orRefusal(core.upChar, answer).data;
    }),
  );
}

/** The template in a slot, or `undefined` if it is empty or unreadable. It stays in the buffer too. */
export function readSlot$(
  turn: Turn,
  slot: number,
  buffer: FeatureBuffer = 1,
  reads = 1,
): Observable<Uint8Array | undefined> {
  const again$ = defer(() => readSlot$(turn, slot, buffer, reads + 1));
  // A blank is a restart between the two commands, what a careless program stored after one, or all that UpChar gives.
  const blank$ = (data: Uint8Array): Observable<Uint8Array | 'again'> =>
    reads === 1
      ? of('again')
      : foundIn$(turn, buffer, slot).pipe(
          map((found) => {
            if (found) throw cannot(NO_UPLOAD, new Lack('It uploads only zeros.'), STILL_WORKS);
            return data;
          }),
        );
  return load$(turn, slot, buffer).pipe(
    concatMap((used) => (used ? upload$(turn, buffer) : of(undefined))),
    concatMap((data) => (data && isBlank(data) ? blank$(data) : of(data))),
    catchError((error: unknown) => {
      if (hasCode(error, 'buffer-lost') && reads < MAX_READS) return of('again' as const);
      throw error;
    }),
    tap((data) => data instanceof Uint8Array && !isBlank(data) && noteContent(turn, slot, data)),
    concatMap((data) => (data === 'again' ? again$ : of(data))),
  );
}

/** Whether a template may have been cut short by a transport that has to guess the size. */
export function mayBeCut(module: Module, data: Uint8Array): boolean {
  return data.length === module.templateLimit && !learntOf(module).withinLimit;
}

/**
 * As {@link readSlot$}, for a template that is going to be saved. A blank one counts as unreadable. A module may
 * upload other bytes each time, so a connection's first is read twice if its size alone made the link believe it.
 */
export function readWhole$(
  turn: Turn,
  slot: number,
  earlier: readonly Uint8Array[] = [],
): Observable<Uint8Array | undefined> {
  return module$(turn).pipe(
    concatMap((module) =>
      readSlot$(turn, slot).pipe(
        concatMap((data) => {
          if (!data || isBlank(data)) return of(undefined);
          const known = learntOf(module);
          known.steady ||= data.length !== USUAL_TEMPLATE_BYTES || earlier.some((read) => equalBytes(read, data));
          if (!known.steady) {
            if (earlier.length + 1 < MAX_READS) return readWhole$(turn, slot, [...earlier, data]);
            throw cannot(NO_UPLOAD, new Lack('It uploads other bytes each time.'), STILL_WORKS);
          }
          return mayBeCut(module, data) ? proveWhole$(turn, module, data) : of(data);
        }),
      ),
    ),
  );
}

/** A template that was cut short does not go back into the module, or no longer matches the whole one in buffer 1. */
function proveWhole$(turn: Turn, module: Module, data: Uint8Array): Observable<Uint8Array> {
  const cut = (cause?: unknown): SensorError =>
    new SensorError(
      'unsupported',
      `This module's templates seem to be longer than the ${data.length} bytes that are read.`,
      {
        hint: "Set the transport's `templateSize`, such as 768 or 1536.",
        cause,
      },
    );
  return concat(downloadTemplate$(turn, 2, data), compare$(turn)).pipe(
    catchError((error: unknown) =>
      throwError(() => (hasCode(error, 'line-fault', 'invalid-argument') ? cut(error) : error)),
    ),
    map(({ type }) => {
      if (type !== 'matched') throw cut();
      learntOf(module).withinLimit = true;
      return data;
    }),
  );
}

/**
 * Fails if the module does not know its own upload of the template in buffer 1. Such bytes may be the same for everyone.
 * Where it cannot be asked, they are taken on trust.
 */
export function proveUsable$(turn: Turn, module: Module, data: Uint8Array): Observable<never> {
  return defer(() => (learntOf(module).usable ? EMPTY : concat(downloadTemplate$(turn, 2, data), compare$(turn)))).pipe(
    orElse(EMPTY),
    concatMap(({ type }) => {
      if (type === 'no-match') throw cannot(NO_UPLOAD, new Lack('What it uploads matches no finger.'), STILL_WORKS);
      if (type === 'matched') learntOf(module).usable = true;
      return EMPTY;
    }),
  );
}

/** Whether a slot can be shown to hold this template. */
export function slotHolds$(
  turn: Turn,
  slot: number,
  template: Uint8Array,
  buffer?: FeatureBuffer,
): Observable<boolean> {
  return readSlot$(turn, slot, buffer).pipe(
    map((read) => read !== undefined && holdsTemplate(read, template)),
    orElse(of(false)),
  );
}
