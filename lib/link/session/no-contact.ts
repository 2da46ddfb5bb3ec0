import { hex } from '../../protocol/bytes.js';
import { describeConfirmation } from '../../protocol/confirmation.js';
import { amend, hasCode, SensorError } from '../../protocol/error.js';
import { NAME_THE_MODEL } from '../../protocol/model.js';
import type { Counts } from '../line/counters.js';
import type { Link } from '../link.js';
import { steadyRefusal, type Ping } from './ping.js';
import type { Session } from './session.js';

export const MAY_BE_SLOW = 'If it is only slow, raise `timeouts.command`.';
export const DEAF =
  "Check the wire to the module's RX pin, where a voltage divider may leave too low a level, and then the address.";

/** Whether nothing has come but the `55`, or `00 55`, with which a module announces itself. */
export function onlyAnnounced({ powerOns, noise }: Pick<Counts, 'powerOns' | 'noise'>): boolean {
  return powerOns > 0 && noise <= 2 * powerOns;
}

/** Why the module could not be found, from what came of the pings. */
export function noContact(link: Link, { line, counts, order }: Session, pings: readonly Ping[]): unknown {
  const speed = line.baudRate === undefined ? '' : ` at ${link.baudRates.all.join(' or ')} baud`;
  const refused = link.hasWorked ? undefined : steadyRefusal(pings);
  if (refused !== undefined) {
    const message = `A module answers on ${link.name}${speed}, but meets ReadSysPara with code ${hex(refused)} and no settings.`;
    return new SensorError('unsupported', message, { confirmation: refused, hint: NAME_THE_MODEL });
  }

  const { noise, echoes, foreignAddress } = counts();
  const deaf = !link.hasWorked && onlyAnnounced(counts());
  const code = pings.at(-1)?.otherCode;
  const clues = [
    code !== undefined && ` The only reply was ${hex(code)}, ${describeConfirmation(code)}.`,
    foreignAddress !== undefined && ` A module answered from address ${hex(foreignAddress, 8)}.`,
    echoes > 0 && ' The commands came back as an echo.',
    deaf && ' It sends its power-on byte, but hears nothing.',
    noise > 0 && !link.hasWorked && ' Only noise came back.',
  ];
  const message = `No answer from a module on ${link.name}${speed}.${clues.find(Boolean) || ''}`;
  const advice = [line.connection.interference?.(), deaf ? DEAF : line.connection.whySilent?.()];
  const hint = advice.join(' ').trim() || undefined;
  const error = new SensorError('no-response', message, { hint });
  const { request, timedOut } = order.unanswered ?? {};
  return timedOut && request && !hint
    ? amend(error, `It may still be carrying out ${request.name}.`, MAY_BE_SLOW)
    : error;
}

/** Another program that reads the port is a likelier cause of lost replies than the wiring. */
export function withInterference({ session }: Link, error: unknown): unknown {
  if (!hasCode(error, 'line-fault', 'no-response')) return error;
  const other = session?.line.connection.interference?.();
  if (other === undefined || error.hint.includes(other)) return error;
  return new SensorError(error.code, error.message, {
    ...error.toJSON(),
    hint: `${other} ${error.hint}`,
    cause: error,
  });
}
