import { concat, concatMap, defer, EMPTY, of, throwError, type Observable } from 'rxjs';
import { hex } from '../protocol/bytes.js';
import { orThrow } from '../protocol/check.js';
import { request } from '../protocol/command.js';
import { commands } from '../protocol/commands.js';
import { CODE, describeConfirmation } from '../protocol/confirmation.js';
import { SensorError } from '../protocol/error.js';
import { imageLengths } from '../protocol/image.js';
import { SMALLEST_PACKET, wireTime } from '../protocol/packet.js';
import { DEFAULT_PASSWORDS } from '../protocol/parameters.js';
import { exchange$ } from './exchange.js';
import type { Line } from './line.js';
import type { Link } from './link.js';
import { ping$, type Ping } from './ping.js';
import type { Session } from './session.js';

/** The waits, in timeouts of ReadSysPara: five seconds in all, which outlasts a restart and a deaf spell. */
const ROUNDS = [0.5, 0.5, 0.5, 0.5, 1, 1, 1];
const MAX_UNLOCKS = 5;

/** Gets back in sync with the module: finds it at one of its possible settings, and unlocks it if need be. */
export function resync$(link: Link, session: Session, unlocks = 0): Observable<never> {
  return find$(link, session).pipe(
    concatMap(({ answer }) => {
      if (!answer) {
        link.locked();
      } else if (!session.passwordDue) {
        session.resynced(answer.parameters);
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
    const timeout = link.options.timeoutOf(commands.readSysPara);
    const tries = ROUNDS.flatMap((share) =>
      places.map((place) => ({ ...place, ms: (share * timeout) / places.length })),
    );

    let drainMs = longestTransfer(line);
    const try$ = (index: number, sent: number, last?: Ping): Observable<Ping> => {
      const next = tries[index];
      if (!next) return throwError(() => noResponse(link, session, last));
      return concat(line.setBaudRate$(next.baudRate), ping$(link, session, next.address, next.ms, drainMs)).pipe(
        concatMap((ping) => {
          const address = ping.answer?.address ?? ping.lockedAt;
          if (address === undefined) {
            // Whatever began this, the silence may be a restart.
            if (link.hasWorked) link.buffers.suspectAll();
            if (ping.drainedAt === undefined) return try$(index + 1, sent + 1, ping);
            // A module that is still sending is alive and cannot listen yet, so the count starts over.
            drainMs -= ping.drainedAt + next.ms;
            return try$(index % places.length, sent + 1, ping);
          }
          link.baudRates.promote(next.baudRate);
          link.addresses.promote(address);
          session.sync.pingAnswered(sent);
          return of(ping);
        }),
      );
    };
    return try$(0, 0);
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
  return exchange$(link, session, orThrow(request(commands.vfyPwd, { password }))).pipe(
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

function noResponse(link: Link, { line, counts }: Session, last: Ping | undefined): SensorError {
  const { noise, echoes, foreignAddress: address } = counts();
  const speed = line.baudRate === undefined ? '' : ` at ${link.baudRates.all.join(' or ')} baud`;
  const clues = [
    last?.otherCode !== undefined &&
      ` The only reply was ${hex(last.otherCode)}, ${describeConfirmation(last.otherCode)}.`,
    address !== undefined && ` A module answered from address ${hex(address, 8)}.`,
    echoes > 0 && ' The commands came back as an echo.',
    noise > 0 && !link.hasWorked && ' Only noise came back.',
  ];
  const message = `No answer from a module on ${link.name}${speed}.${clues.find(Boolean) || ''}`;
  const hint =
    "Check the wiring, the power, the address and the transport's settings, and that the device is a module.";
  return new SensorError('no-response', message, line.connection.imageDepth === 8 ? { hint } : {});
}
