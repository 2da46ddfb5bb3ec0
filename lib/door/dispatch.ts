// Finds a request's row, checks its carrier and its fields, and runs it.

import * as t from 'io-ts';
import { concatMap, endWith, map, NEVER, takeUntil, takeWhile, tap, type Observable } from 'rxjs';
import { isResult } from '../events.js';
import { SensorError } from '../index.js';
import type { RosterStore } from '../people/index.js';
import { checked, checkedOptions, Flag, Method, oneOf, optional, Text } from '../protocol/check.js';
import { quote } from '../protocol/error.js';
import type { Door, Offer } from './door.js';
import { unlessExpired$ } from './expiry.js';
import { RequestError } from './failure.js';
import { toJson } from './json.js';
import { methodsOf } from './methods.js';
import { outcome$ } from './operators.js';
import { invalid } from './options.js';
import { given, REQUESTS } from './requests.js';
import { lacking, type Carrier, type Context, type Row } from './row.js';

type AnyRow = Row<never, object>;
export type Setting = Omit<Context, 'by' | 'store' | 'hasPeople' | 'isOffered'> & { readonly store?: RosterStore };

export const ROWS: ReadonlyMap<string, AnyRow> = new Map(Object.entries(REQUESTS));
const noNames = (): never =>
  lacking('This door uses slot numbers, and knows no names.', 'Start it with a people file.');
const NOBODY: RosterStore = { load: noNames, update: noNames };
const WHERE = { socket: 'on its socket', page: 'on its page', mqtt: 'on MQTT', follower: 'on MQTT while it follows' };
const OfferCodec = t.type({
  run: Method,
  builtIn: optional(Flag),
  fields: optional(t.readonlyArray(Text, 'a list of names')),
  carriers: optional(t.readonlyArray(oneOf(Object.keys(WHERE) as Carrier[]), 'a list of carriers')),
});

/** The requests of a door, or of the command line while none runs. `setting$` gives what a request that came `by` works on. */
export function dispatcher(
  setting$: (by: string) => Observable<Setting>,
  end$: Observable<unknown> = NEVER,
): Pick<Door, 'requests' | 'request$' | 'offer'> {
  let offers: readonly (AnyRow & { readonly kind: string })[] = [];
  const rowOf = (kind: string): AnyRow | undefined => offers.find((one) => one.kind === kind) ?? ROWS.get(kind);
  const isOffered = (kind: string): boolean => rowOf(kind)?.run !== undefined;

  const request$: Door['request$'] = (kind, body = {}, by = 'program', carrier, age) =>
    setting$(by).pipe(
      concatMap(({ store, ...setting }) => {
        const context = { ...setting, by, store: store ?? NOBODY, hasPeople: store !== undefined, isOffered };
        const row = allowed(kind, rowOf(kind), carrier);
        return unlessExpired$(context, { limit: row.maxAge, told: age }, (fresh) => run$(row, body, fresh));
      }),
      takeUntil(end$.pipe(map(stopped))),
    );

  const offer = (kind: string, handler: Offer): (() => void) => {
    const { fields = [], carriers = [], builtIn } = checkedOptions(OfferCodec, handler);
    const listed = ROWS.get(kind);
    if (!Text.is(kind) || !/^[\w-]{1,64}$/.test(kind)) throw invalid('A kind has 1 to 64 letters, digits, _ and -.');
    // Several adapters may bring the handler for a row that has none, and the first is used.
    if (listed && builtIn ? listed.run : rowOf(kind))
      throw invalid(`The door has a request ${quote(kind)} already.`, 'Choose another name.');
    const added = {
      ...(listed ?? { carriers, fields: Object.fromEntries(fields.map((field) => [field, t.unknown])) }),
      kind,
      run: (body: never, { by, store }: Context) =>
        outcome$(handler.run(body, { by, store })).pipe(
          endWith(undefined),
          map((value) => (t.UnknownRecord.is(value) ? value : value === undefined ? {} : { value })),
          // What is no JSON must fail here, and not in a carrier.
          tap((value) => listed ?? toJson(value)),
          takeWhile((value) => !isResult(value), true),
        ),
    };
    offers = [...offers, added];
    return () => void (offers = offers.filter((one) => one !== added));
  };
  return { request$, requests: methodsOf(request$), offer };
}

/** The row of a kind that this carrier may bring. A broker learns nothing of the others. */
function allowed(
  kind: string,
  row: AnyRow | undefined,
  carrier: Carrier | undefined,
): AnyRow & Required<Pick<AnyRow, 'run'>> {
  if (carrier && !(row?.carriers ?? ['socket', 'page']).includes(carrier))
    throw new RequestError('not-allowed', `This door takes no request ${quote(kind)} ${WHERE[carrier]}.`);
  if (row?.run) return { ...row, run: row.run };
  const message = row
    ? `This door was started without the part that takes "${kind}".`
    : `This door has no request ${quote(kind)}.`;
  throw new SensorError(row && carrier === 'page' ? 'unsupported' : 'invalid-argument', message, {
    hint: 'See the manual on requests.',
  });
}

function run$({ fields, run }: ReturnType<typeof allowed>, body: unknown, context: Context): Observable<object> {
  if (!t.UnknownRecord.is(body)) throw invalid('A request is a JSON object.');
  const unknown = Object.keys(body).find((key) => !Object.hasOwn(fields, key) && body[key] !== undefined);
  if (unknown !== undefined)
    throw invalid(
      `This request has no field ${quote(unknown)}.`,
      `It takes ${Object.keys(fields).join(', ') || 'none'}.`,
    );
  for (const [field, { is }] of Object.entries(fields)) if (!is(undefined)) given(body[field], field);
  return run(checked(t.partial(fields), body) as never, context);
}

function stopped(): never {
  throw new SensorError('closed', 'The door has stopped.', { hint: 'Start it again.' });
}
