import { concatMap, EMPTY, ignoreElements, of, tap, throwError, timer, type Observable } from 'rxjs';
import { orThrow } from '../../protocol/check.js';
import * as CODE from '../../protocol/codes.js';
import { request, type Request } from '../../protocol/command.js';
import { core } from '../../protocol/core-commands.js';
import { SensorError } from '../../protocol/error.js';
import { imageLengths } from '../../protocol/image.js';
import { SMALLEST_PACKET, wireTime } from '../../protocol/packet.js';
import { DEFAULT_PASSWORDS } from '../../protocol/parameters.js';
import { exchange$ } from '../exchange/exchange.js';
import { PING_WAITS, TRIES, WAIT_MS } from '../limits.js';
import { tryUpTo$ } from '../operators.js';
import type { Line } from '../line/line.js';
import type { Link } from '../link.js';
import { noContact } from './no-contact.js';
import { MARKERS, ping$, READ_SYS_PARA, type Ping } from './ping.js';
import type { Session } from './session.js';

/** Gets in step with the module: finds it at one of its possible settings, and unlocks it if need be. */
export function realign$(link: Link, session: Session): Observable<never> {
  const { order, marker } = session;
  // A GenImg would take the place of the image, so where nothing else is answered a pause must part two replies.
  const pause$ = timer(session.line.patience(WAIT_MS.grace), link.scheduler).pipe(
    tap(() => order.inStep && order.regain()),
  );
  if (order.inStep && marker?.opcode === core.genImg.opcode) return pause$.pipe(ignoreElements());

  const refused = new Set<number>();
  const stillLocked = (): SensorError =>
    new SensorError('line-fault', `The password could not be verified on ${link.name} in ${TRIES.unlock} tries.`);
  return tryUpTo$(TRIES.unlock, stillLocked, () =>
    find$(link, session).pipe(
      concatMap(({ marker, parameters, locked }) => {
        if (locked) link.fault('locked');
        if (session.passwordDue) return unlock$(link, session, refused);
        session.realigned(marker, link.addresses.current, parameters);
        return of(true);
      }),
    ),
  ).pipe(ignoreElements());
}

type Answered = Ping & { readonly marker: Request };

function find$(link: Link, session: Session): Observable<Answered> {
  const { line, order } = session;
  const places = link.baudRates.all.flatMap((baudRate) => link.addresses.all.map((address) => ({ baudRate, address })));
  const timeout = link.options.timeoutOf(core.readSysPara);
  // With a capacity from the model, any reply will do from a module that has never given its parameters.
  const lenient = link.options.model.capacity !== undefined && !session.reportsParameters;
  const tries = (session.marker ? [session.marker] : lenient ? MARKERS : [READ_SYS_PARA]).flatMap((marker) =>
    PING_WAITS.flatMap((share) =>
      places.map((place) => ({ ...place, marker, waitMs: (share * timeout) / places.length })),
    ),
  );

  // In step, a copy of the last reply can come ahead of the ping's own, and so can a complaint about noise. On a wire
  // the ping's reply is right behind that complaint, but a network can part the two.
  const quiet = (duplicate: boolean, code: number): number =>
    order.inStep && !duplicate && (line.kind !== 'network' || code === order.pingCode) ? 0 : WAIT_MS.grace;

  let drainMs = longestTransfer(line);
  const try$ = (index: number, earlier: readonly Ping[]): Observable<Answered> => {
    const next = tries[index];
    if (!next) return throwError(() => noContact(link, session, earlier));
    return line.setBaudRate$(next.baudRate).pipe(
      concatMap(() => ping$(link, session, { ...next, drainMs, quiet: lenient ? quiet : undefined })),
      concatMap((ping) => {
        if (ping.from === undefined) {
          link.fault('silence');
          if (ping.drainedAt === undefined) return try$(index + 1, [...earlier, ping]);
          // A module that is still sending is alive and cannot listen yet, so the count starts over.
          drainMs -= ping.drainedAt + next.waitMs;
          return try$(index % places.length, [...earlier, ping]);
        }
        link.baudRates.promote(line.baudRate);
        link.addresses.promote(ping.from);
        order.pingCode = ping.otherCode;
        return of({ ...ping, marker: next.marker });
      }),
    );
  };
  return try$(0, []);
}

/** The largest image in the smallest packets. A module that sends for longer is not going to stop. */
function longestTransfer({ baudRate = 57600 }: Line): number {
  return (Math.max(...imageLengths(4)) / SMALLEST_PACKET) * wireTime(baudRate, SMALLEST_PACKET);
}

/** Offers the next password: the user's, or else the two factory values and nothing more. The next ping shows the effect. */
function unlock$(link: Link, session: Session, refused: Set<number>): Observable<never> {
  const passwords = link.passwords.all.flatMap((password) => password ?? DEFAULT_PASSWORDS);
  const password = passwords.find((one) => !refused.has(one));
  if (password === undefined) {
    // Some modules refuse a factory value and yet work.
    if (session.passwordDue === 'demanded' || !passwords.some((given) => DEFAULT_PASSWORDS.includes(given)))
      throw refusedPassword(link);
    session.unlocked();
    return EMPTY;
  }
  return exchange$(link, session, orThrow(request(core.vfyPwd, { password }))).pipe(
    concatMap((outcome) => {
      const code = outcome.type === 'answered' ? outcome.reply[0] : undefined;
      if (code === CODE.wrongPassword) refused.add(password);
      if (code !== CODE.ok) return EMPTY;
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
