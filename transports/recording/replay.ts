import * as t from 'io-ts';
import { asyncScheduler, concat, defer, of, type Observable, type SchedulerLike } from 'rxjs';
import type { Connection, Transport } from '../../lib/link/transport.js';
import { checkedOptions, Method, orThrow, rule } from '../../lib/protocol/check.js';
import { SensorError } from '../../lib/protocol/error.js';
import { parseSecret } from '../../lib/protocol/pairing.js';
import { Originals } from './originals.js';
import { pause$, Playback, type Player } from './playback.js';
import { damaged, type Recording } from './read.js';
import { sessionsOf } from './script.js';

/** What {@link replay} takes. */
export interface ReplayOptions {
  /** The clock to play on. The default is real time. */
  readonly scheduler?: SchedulerLike | undefined;
  /** The sensor's `pairing`, if it has one. It takes the place of the first pairing record that the module shows. */
  readonly pairing?: string | undefined;
}

const Options = t.partial({
  scheduler: rule('an RxJS scheduler', (value): value is SchedulerLike => t.type({ schedule: Method }).is(value)),
  pairing: t.string,
});

const HINT = 'Run what was recorded, with the same options. `r301t decode` shows what that was. No module is in use.';

/**
 * A transport that plays the module's side of a recording, or of a self-test's report. Throws `invalid-file` if that is
 * damaged. If the host does something else, the flow fails with an error that names the line: `disconnected`, and from
 * then on `invalid-file`. Neither is transient.
 *
 * @example
 * ```ts
 * const sensor = createSensor(replay(readFileSync('identify.jsonl')));
 * ```
 */
export function replay(recording: Recording, options: ReplayOptions = {}): Transport {
  const { scheduler = asyncScheduler, pairing } = checkedOptions(Options, options);
  const sessions = sessionsOf(recording).values();
  let failure: string | undefined;
  const player: Player = {
    scheduler,
    originals: new Originals(pairing === undefined ? undefined : orThrow(parseSecret(pairing))),
    fail: (message) => new SensorError('disconnected', (failure ??= message), { hint: HINT, transient: false }),
  };

  const open = (): Observable<Connection> => {
    const session = failure ? undefined : sessions.next().value;
    // A watcher would wait for ever for a port that is merely `disconnected`.
    if (!session) throw damaged(failure ?? 'The host opened the port again, but the recording ends.', HINT);
    const { opening, entries } = session;
    const connect = (): Observable<Connection> => {
      if (opening.type === 'not-opened') throw SensorError.from(opening.error);
      return of(new Playback(opening, entries, player).connection);
    };
    return concat(pause$(opening.took, scheduler), defer(connect));
  };
  return { name: 'the recording', scheduler, open: () => defer(open) };
}
