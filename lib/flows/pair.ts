import * as t from 'io-ts';
import { concat, concatMap, defer, of, type Observable } from 'rxjs';
import { critical$, type Sensor, type Turn } from '../link/index.js';
import { isBlank } from '../protocol/bytes.js';
import { Flag, integer } from '../protocol/check.js';
import { SensorError } from '../protocol/error.js';
import { NOTEPAD_PAGES } from '../protocol/notepad.js';
import { formatSecret, isPairingRecord, PAIRING_KEY_BYTES, pairingOf } from '../protocol/pairing.js';
import { readPages$, writePage$ } from '../settings/notepad-pages.js';
import { flow$ } from './flow.js';

/** What {@link pair$} takes. */
export interface PairOptions {
  /** The notepad page to use. The default is the last, 15. */
  readonly page?: number | undefined;
  /** Whether an earlier pairing on that page may be replaced. Other data never is. */
  readonly overwrite?: boolean | undefined;
}

/** The module holds a new secret. */
export interface Paired {
  /** Tells this event from the others. */
  readonly type: 'paired';
  /** What to give `createSensor` as `pairing`. Keep it like a password. */
  readonly secret: string;
  /** The notepad page that holds it. */
  readonly page: number;
}

/**
 * Writes a random secret to a blank notepad page. Ends with `paired`. From then on this sensor, and any that is created
 * with the secret, gives `wrong-sensor` for a module that lacks it.
 */
export function pair$(sensor: Sensor, options: PairOptions = {}): Observable<Paired> {
  const work = (turn: Turn): Observable<Paired> => {
    const { page = NOTEPAD_PAGES - 1, overwrite } = options;
    return readPages$(turn, page, 1).pipe(
      concatMap((content) => {
        checkFree(page, content, overwrite);
        const pairing = pairingOf(page, crypto.getRandomValues(new Uint8Array(PAIRING_KEY_BYTES)));
        const adopt$ = defer(() => {
          turn.pairWith(pairing);
          return of<Paired>({ type: 'paired', secret: formatSecret(pairing), page });
        });
        return critical$(turn, (critical) => concat(writePage$(critical, page, pairing.record), adopt$));
      }),
    );
  };
  return flow$(sensor, work, options, t.partial({ page: integer(0, NOTEPAD_PAGES - 1), overwrite: Flag }));
}

function checkFree(page: number, content: Uint8Array, overwrite = false): void {
  if (isBlank(content) || (overwrite && isPairingRecord(content))) return;
  throw isPairingRecord(content)
    ? new SensorError('page-occupied', `The module is already paired, on notepad page ${page}.`, {
        hint: 'Allow overwriting to replace that pairing. Its secret then stops working.',
      })
    : new SensorError('page-occupied', `Notepad page ${page} holds other data.`);
}
