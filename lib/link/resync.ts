import { concat, concatMap, defer, EMPTY, of, throwError, type Observable } from 'rxjs';
import { orThrow } from '../protocol/check.js';
import * as CODE from '../protocol/codes.js';
import { request } from '../protocol/command.js';
import { core } from '../protocol/core-commands.js';
import { SensorError } from '../protocol/error.js';
import { imageLengths } from '../protocol/image.js';
import { SMALLEST_PACKET, wireTime } from '../protocol/packet.js';
import { DEFAULT_PASSWORDS } from '../protocol/parameters.js';
import { exchange$ } from './exchange.js';
import type { Line } from './line.js';
import type { Link } from './link.js';
import { noContact } from './no-contact.js';
import { ping$, PINGS, type Ping } from './ping.js';
import { GRACE_MS } from './reception.js';
import type { Session } from './session.js';

/** The waits, in timeouts of ReadSysPara: five seconds in all, which outlasts a restart and a deaf spell. */
const ROUNDS = [0.5, 0.5, 0.5, 0.5, 1, 1, 1];
const MAX_UNLOCKS = 5;

/** Gets back in sync with the module: finds it at one of its possible settings, and unlocks it if need be. */
export function resync$(link: Link, session: Session, unlocks = 0): Observable<never> {
  return find$(link, session).pipe(
    concatMap(({ answer, lockedAt }) => {
      if (lockedAt !== undefined) {
        link.locked();
      } else if (!session.passwordDue) {
        if (answer) session.resynced(answer.parameters);
        else session.resyncedWithoutParameters(link.addresses.current);
        return EMPTY;
      }
      if (unlocks === MAX_UNLOCKS) throw stillLocked(link);
      return concat(unlock$(link, session, passwordsOf(link)), resync$(link, session, unlocks + 1));
    }),
  );
}

/** The passwords to offer: the user's, or else the two factory values and nothing more. */
function passwordsOf(link: Link): number[] {
  return [...new Set(link.passwords.all.flatMap((password) => password ?? DEFAULT_PASSWORDS))];
}

function find$(link: Link, session: Session): Observable<Ping> {
  return defer(() => {
    const { line } = session;
    const places = link.baudRates.all.flatMap((baudRate) =>
      link.addresses.all.map((address) => ({ baudRate, address })),
    );
    const timeout = link.options.timeoutOf(core.readSysPara);
    // With a capacity from the model, any reply will do from a module that has never given its parameters.
    const lenient = link.options.model.capacity !== undefined && !session.reportsParameters;
    const rounds = (lenient ? session.sync.pingOrder(PINGS) : [undefined]).flatMap((command) =>
      ROUNDS.map((share) => ({ command, share })),
    );
    const tries = rounds.flatMap(({ command, share }) =>
      places.map((place) => ({ ...place, command, waitMs: (share * timeout) / places.length })),
    );

    let drainMs = longestTransfer(line);
    const try$ = (index: number, earlier: readonly Ping[]): Observable<Ping> => {
      const next = tries[index];
      if (!next) return throwError(() => noContact(link, session, earlier));
      const options = { ...next, drainMs, quietMs: lenient ? GRACE_MS : undefined };
      return concat(line.setBaudRate$(next.baudRate), ping$(link, session, options)).pipe(
        concatMap((ping) => {
          const address = ping.answer?.address ?? ping.lockedAt ?? ping.lastReplyFrom;
          if (address === undefined) {
            // Whatever began this, the silence may be a restart.
            if (link.hasWorked) link.buffers.suspectAll();
            session.sync.pingIgnored();
            if (ping.drainedAt === undefined) return try$(index + 1, [...earlier, ping]);
            // A module that is still sending is alive and cannot listen yet, so the count starts over.
            drainMs -= ping.drainedAt + next.waitMs;
            return try$(index % places.length, [...earlier, ping]);
          }
          link.baudRates.promote(next.baudRate);
          link.addresses.promote(address);
          session.sync.pingAnswered(earlier.length, next.command);
          return of(ping);
        }),
      );
    };
    return try$(0, []);
  });
}

/** The largest image in the smallest packets. A module that sends for longer is not going to stop. */
function longestTransfer({ baudRate = 57600 }: Line): number {
  return (Math.max(...imageLengths(4)) / SMALLEST_PACKET) * wireTime(baudRate, SMALLEST_PACKET);
}

/** Ends without an error after a line fault or an odd refusal too, since the next ReadSysPara shows whether the lock opened. */
function unlock$(link: Link, session: Session, [password, ...others]: readonly number[]): Observable<never> {
  if (password === undefined) {
    // Some modules refuse a factory value and yet work.
    if (session.passwordDue === 'demanded' || !passwordsOf(link).some((given) => DEFAULT_PASSWORDS.includes(given))) {
      return throwError(() => refusedPassword(link));
    }
    session.unlocked();
    return EMPTY;
  }
  return exchange$(link, session, orThrow(request(core.vfyPwd, { password }))).pipe(
    concatMap((outcome) => {
      if (outcome.type !== 'answered') return EMPTY;
      if (outcome.code === CODE.wrongPassword) return unlock$(link, session, others);
      if (outcome.code !== CODE.ok) return EMPTY;
      if (link.passwords.all.includes(password)) link.passwords.promote(password);
      session.unlocked();
      return EMPTY;
    }),
  );
}

function refusedPassword(link: Link): SensorError {
  return link.passwords.all.includes(undefined)
    ? new SensorError('password-required', 'The module is locked with a password.', { confirmation: CODE.locked })
    : new SensorError('wrong-password', 'The module refused the password.', { confirmation: CODE.wrongPassword });
}

function stillLocked({ name }: Link): SensorError {
  return new SensorError('line-fault', `The password could not be verified on ${name} in ${MAX_UNLOCKS} tries.`);
}
