// What the errors of the `mqtt` package mean for a door.

import type { IDisconnectPacket } from 'mqtt';
import { MqttError } from './error.js';

const UNSUPPORTED_VERSION = 0x84;
const NOT_AUTHORIZED = 0x87;
const LOGIN_CODES: readonly unknown[] = [0x04, 0x05, 0x86, NOT_AUTHORIZED, 0x8a];
const BUSY_CODES: readonly unknown[] = [0x03, 0x88, 0x89, 0x97, 0x9f];
const LONGEST_REASON = 200;

function codeOf(error: Error): unknown {
  return 'code' in error ? error.code : undefined;
}

function httpStatusOf({ message }: Error): string | undefined {
  return /^Unexpected server response: (\d+)/.exec(message)?.[1];
}

/** Whether a broker that knows only 3.1.1 could have caused this: it refuses in its own terms, hangs up or stays silent. */
export function mayBeOlder(error: Error): boolean {
  if (error instanceof MqttError) return true;
  const code = codeOf(error);
  if (typeof code === 'number') return code < 0x80 || code === UNSUPPORTED_VERSION;
  return httpStatusOf(error) === undefined && [undefined, 'ECONNRESET', 'EPIPE'].some((one) => one === code);
}

export function failureOf(error: Error, name: string): MqttError {
  if (error instanceof MqttError) return error;
  const code = codeOf(error);
  const http = httpStatusOf(error);
  if (LOGIN_CODES.includes(code) || http === '401' || http === '403') {
    return new MqttError(
      'login-refused',
      `The broker at ${name} refused the login${http ? ` (HTTP ${http})` : ''}.`,
      'Check the user and the password in the URL. They are percent-encoded there, so a % is written %25.',
    );
  }
  if (code === 'CERT_NOT_YET_VALID') {
    return unreachable(
      `The certificate of the broker at ${name} is not valid yet. This host's clock may be behind: its year is ${new Date().getFullYear()}.`,
    );
  }
  if (typeof code === 'string' && /CERT|UNABLE_TO_VERIFY|UNABLE_TO_GET_ISSUER|ERR_SSL|EPROTO/.test(code)) {
    const hint =
      code === 'CERT_HAS_EXPIRED'
        ? "Renew the broker's certificate, and check this host's clock."
        : "Give the CA that signed the broker's certificate, use the name in that certificate, and check that this port speaks TLS.";
    return new MqttError('untrusted-broker', `TLS to the broker at ${name} failed (${code}).`, hint);
  }
  if (typeof code === 'number' && !BUSY_CODES.includes(code)) {
    return new MqttError(
      'broker-refused',
      `The broker at ${name} says: ${error.message}.`,
      'It must speak MQTT 5 or 3.1.1, with retained messages.',
    );
  }
  return unreachable(`The broker at ${name} cannot be reached (${typeof code === 'string' ? code : error.message}).`);
}

/** The end of a connection, with the broker's reason if it gave one. `meanings` has the words for each code. */
export function ended(
  name: string,
  { reasonCode, properties }: Partial<IDisconnectPacket> = {},
  meanings: Readonly<Record<number, string>> = {},
): MqttError {
  const reasons = [
    reasonCode !== undefined && meanings[reasonCode],
    properties?.reasonString?.slice(0, LONGEST_REASON),
  ].filter(Boolean);
  return unreachable(
    `The connection to the broker at ${name} has ended${reasons.length > 0 ? ` (${reasons.join(': ')})` : ''}.`,
  );
}

function unreachable(message: string): MqttError {
  return new MqttError('broker-unreachable', message, 'It is tried again by itself.');
}

/** Gives nothing for an error that comes from the end of the connection, which fails by itself once the client has tidied up. */
export function refusalOf(error: Error, act: string): MqttError | undefined {
  if (!/^(Publish|Subscribe) (error|refused)/.test(error.message)) return undefined;
  // 3.1.1 has one code for every subscription that fails.
  return codeOf(error) === NOT_AUTHORIZED || /not authorized|^Subscribe error: Unspecified/i.test(error.message)
    ? new MqttError('topic-denied', `The broker does not allow this login to ${act}.`, "Allow it in the broker's ACL.")
    : new MqttError(
        'broker-refused',
        `The broker refused to let this door ${act}: ${error.message}.`,
        "Look at the broker's log and its limits.",
      );
}
