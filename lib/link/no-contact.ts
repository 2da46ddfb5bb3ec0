import { hex } from '../protocol/bytes.js';
import { describeConfirmation } from '../protocol/confirmation.js';
import { hasCode, SensorError } from '../protocol/error.js';
import { NAME_THE_MODEL } from '../protocol/model.js';
import type { Link } from './link.js';
import { steadyRefusal, type Ping } from './ping.js';
import type { Session } from './session.js';

/** Why a resync has failed, from what came of its pings. */
export function noContact(link: Link, { line, counts }: Session, pings: readonly Ping[]): SensorError {
  const speed = line.baudRate === undefined ? '' : ` at ${link.baudRates.all.join(' or ')} baud`;
  const refused = link.hasWorked ? undefined : steadyRefusal(pings);
  if (refused !== undefined) {
    const message = `A module answers on ${link.name}${speed}, but meets ReadSysPara with code ${hex(refused)} and no settings.`;
    return new SensorError('unsupported', message, { confirmation: refused, hint: NAME_THE_MODEL });
  }

  const { noise, echoes, foreignAddress } = counts();
  const code = pings.at(-1)?.otherCode;
  const clues = [
    code !== undefined && ` The only reply was ${hex(code)}, ${describeConfirmation(code)}.`,
    foreignAddress !== undefined && ` A module answered from address ${hex(foreignAddress, 8)}.`,
    echoes > 0 && ' The commands came back as an echo.',
    noise > 0 && !link.hasWorked && ' Only noise came back.',
  ];
  const message = `No answer from a module on ${link.name}${speed}.${clues.find(Boolean) || ''}`;
  const onUsb =
    "Check the wiring, the power, the address and the transport's settings, and that the device is a module.";
  const hint = line.connection.interference?.() ?? (line.connection.imageDepth === 8 ? onUsb : undefined);
  return new SensorError('no-response', message, { hint });
}

/** Another program that reads the port is a likelier cause of lost replies than the wiring. */
export function withInterference({ session }: Link, error: unknown): unknown {
  if (!hasCode(error, 'line-fault', 'no-response')) return error;
  const other = session?.line.connection.interference?.();
  if (other === undefined || error.hint.includes(other)) return error;
  const { code, message, hint, confirmation, slot, transient } = error;
  return new SensorError(code, message, { hint: `${other} ${hint}`, confirmation, slot, transient, cause: error });
}
