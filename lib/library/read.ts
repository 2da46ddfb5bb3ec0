import { concat, concatMap, defer, EMPTY, filter, map, of, tap, throwError, type Observable } from 'rxjs';
import {
  askOptional$,
  cannot,
  downloadTemplate$,
  isConfirmed$,
  Lack,
  onError,
  orElse,
  TRIES,
  tryUpTo$,
  type Turn,
} from '../link/index.js';
import { equalBytes, isBlank } from '../protocol/bytes.js';
import type { FeatureBuffer } from '../protocol/command.js';
import { orRefusal } from '../protocol/confirmation.js';
import { core } from '../protocol/core-commands.js';
import { SensorError } from '../protocol/error.js';
import { USUAL_TEMPLATE_BYTES } from '../protocol/template.js';
import { matches$ } from './compare.js';
import { libraryOf, type StoredTemplate } from './library.js';
import { load$ } from './load.js';
import { foundIn$ } from './search.js';

function noUpload(lack: Lack): SensorError {
  return cannot('Templates cannot be read from this module.', lack, 'Enrolling, matching and deleting still work.');
}

/** The template in a buffer. Fails with `unsupported` if the module does not upload. */
export function upload$(turn: Turn, buffer: FeatureBuffer): Observable<Uint8Array> {
  return askOptional$(turn, core.upChar, { buffer }).pipe(
    map((answer) => {
      if (answer instanceof Lack) throw noUpload(answer);
      return orRefusal(core.upChar, answer).data;
    }),
  );
}

/** The template in a slot, or `undefined` if it is empty or unreadable. It stays in the buffer too. */
export function readSlot$(turn: Turn, slot: number, buffer: FeatureBuffer = 1): Observable<Uint8Array | undefined> {
  const read$ = readLoaded$(turn, slot, buffer, load$(turn, slot, buffer, true));
  const again$ = isConfirmed$(turn).pipe(concatMap(() => read$));
  return read$.pipe(
    concatMap((data) => (data && libraryOf(turn).repeats({ slot, data }) ? again$ : of(data))),
    tap((data) => data && libraryOf(turn).noteTemplate(slot, data)),
  );
}

/** Uploads what `loaded$` has put into the buffer, if it says that it has. */
export function readLoaded$(
  turn: Turn,
  slot: number,
  buffer: FeatureBuffer,
  loaded$: Observable<boolean>,
): Observable<Uint8Array | undefined> {
  const lost = (): SensorError => new SensorError('buffer-lost', `Slot ${slot} keeps being lost before it is read.`);
  // A blank is a restart between the two commands, what a careless program stored after one, or all that UpChar gives.
  const blank$ = (data: Uint8Array): Observable<Uint8Array> =>
    foundIn$(turn, buffer, slot).pipe(
      concatMap((found) => (found ? throwError(() => noUpload(new Lack('It uploads only zeros.'))) : of(data))),
    );
  return tryUpTo$(TRIES.read, lost, (count) =>
    loaded$.pipe(
      concatMap((used) => (used ? upload$(turn, buffer) : of(undefined))),
      concatMap((data) => (!data || !isBlank(data) ? of(data) : count === 1 ? EMPTY : blank$(data))),
      onError(['buffer-lost'], []),
    ),
  );
}

/** Whether a template may have been cut short by a transport that has to guess the size. */
export function mayBeCut(turn: Turn, data: Uint8Array): boolean {
  return data.length === turn.templateLimit && !libraryOf(turn).has('usable-uploads');
}

/**
 * As {@link readSlot$}, for a template that is going to be saved. A blank one counts as unreadable. A module may
 * upload other bytes each time, so a connection's first is read twice if its size alone made the link believe it.
 */
export function readWhole$(turn: Turn, slot: number): Observable<Uint8Array | undefined> {
  const library = libraryOf(turn);
  const unsteady = (): SensorError => noUpload(new Lack('It uploads other bytes each time.'));
  let last: Uint8Array | undefined;
  const isSteady = (data: Uint8Array): boolean => {
    if (data.length !== USUAL_TEMPLATE_BYTES || (last && equalBytes(last, data))) library.learn('steady-uploads');
    last = data;
    return library.has('steady-uploads');
  };
  const read$ = readSlot$(turn, slot).pipe(
    map((data) => (data && !isBlank(data) ? data : undefined)),
    filter((data) => !data || isSteady(data)),
  );
  return tryUpTo$(TRIES.read, unsteady, () => read$).pipe(
    concatMap((data) => concat(data && mayBeCut(turn, data) ? proveUsable$(turn, data) : EMPTY, of(data))),
  );
}

/**
 * Fails if the module does not know its own upload of the template in buffer 1, which is then cut short, or may be the
 * same for everyone. Where it cannot be asked, one that is surely whole is taken on trust.
 */
export function proveUsable$(turn: Turn, data: Uint8Array): Observable<never> {
  return defer(() => {
    if (libraryOf(turn).has('usable-uploads')) return EMPTY;
    const roundTrip$ = concat(downloadTemplate$(turn, 2, data), matches$(turn));
    const cut = mayBeCut(turn, data);
    return roundTrip$.pipe(
      cut ? onError(['line-fault', 'invalid-argument'], [false]) : orElse(EMPTY),
      concatMap((usable) => {
        if (!usable) throw cut ? cutShort(data) : noUpload(new Lack('What it uploads matches no finger.'));
        libraryOf(turn).learn('usable-uploads');
        return EMPTY;
      }),
    );
  });
}

function cutShort({ length }: Uint8Array): SensorError {
  const hint = "Set the transport's `templateSize`, such as 768 or 1536.";
  return new SensorError(
    'unsupported',
    `This module's templates seem to be longer than the ${length} bytes that are read.`,
    { hint },
  );
}

/** Whether a template is of the finger in buffer 1, which is also in `slot`. Without Match, Search on that slot tells. */
export function fits$(turn: Turn, slot: number, template: Uint8Array): Observable<boolean> {
  const bySearch$ = foundIn$(turn, 2, slot).pipe(map(Boolean));
  return concat(downloadTemplate$(turn, 2, template), matches$(turn).pipe(orElse(bySearch$)));
}

/** Whether the module finds that what was read from a slot is of the same finger as a template. */
export function isSameFinger$(turn: Turn, { slot, data }: StoredTemplate, template: Uint8Array): Observable<boolean> {
  return concat(downloadTemplate$(turn, 1, data), fits$(turn, slot, template));
}
