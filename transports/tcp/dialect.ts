// The two ways of talking to a bridge.

import { concatMap, filter, firstValueFrom, map, of, share, tap, timeout, type Observable } from 'rxjs';
import { SensorError, WAKE_IT } from '../../lib/protocol/error.js';
import { refusedRate } from '../common/speed.js';
import type { Bridge } from './socket.js';
import * as telnet from './telnet.js';

/** No answer is waited for longer, since some bridges give none. */
const ANSWER_MS = 1500;
const MODULE = `Check the module's power and wiring, and its address. ${WAKE_IT}`;
/** Eight data bits, no parity, one stop bit and no flow control. */
const LINE_SETTINGS = [
  [2, 8],
  [3, 1],
  [4, 1],
  [5, 1],
] as const;
const OUR_OPTIONS = [telnet.COM_PORT, telnet.BINARY, telnet.SUPPRESS_GO_AHEAD];

export interface Dialect {
  /** What the module sends. */
  readonly bytes$: Observable<Uint8Array>;
  readonly encode: (packet: Uint8Array) => Uint8Array;
  /** Sets the bridge up, and gives a way to change its baud rate if it has one. */
  readonly start: () => Promise<((baudRate: number) => Promise<void>) | undefined>;
  readonly whySilent: () => string;
}

export function plain(name: string, { bytes$ }: Bridge, baudRate: number): Dialect {
  let head: number[] = [];
  const refuseTelnet = (chunk: Uint8Array): void => {
    if (head.length >= 2) return;
    head = [...head, ...chunk.subarray(0, 2)];
    if (!telnet.isGreeting(Uint8Array.from(head))) return;
    throw new SensorError('invalid-argument', `The bridge at ${name} speaks telnet, which would garble every packet.`, {
      hint: 'Connect with rfc2217://, or in a program with `rfc2217: true`.',
    });
  };
  return {
    bytes$: bytes$.pipe(tap(refuseTelnet)),
    encode: (packet) => packet,
    start: () => Promise.resolve(undefined),
    whySilent: () =>
      `The bridge took the connection, so the network works, but a plain bridge cannot show whether it is stuck. Check that it runs at ${baudRate} baud. ${MODULE}`,
  };
}

export function rfc2217(name: string, { bytes$, send }: Bridge, baudRate: number): Dialect {
  const decode = telnet.telnetDecoder();
  // Each is answered once, so that no bridge can keep us talking.
  const settled = new Set(OUR_OPTIONS.flatMap((option) => [`${telnet.DO} ${option}`, `${telnet.WILL} ${option}`]));
  let [speaksTelnet, refusesBinary, isMute] = [false, false, false];
  const refuseOthers = (message: telnet.Message): void => {
    speaksTelnet ||= message.type !== 'data';
    if (message.type !== 'option') return;
    const { verb, option } = message;
    if (verb !== telnet.DO && verb !== telnet.WILL) {
      refusesBinary ||= option === telnet.BINARY;
      return;
    }
    if (!settled.has(`${verb} ${option}`))
      send(telnet.negotiation(verb === telnet.DO ? telnet.WONT : telnet.DONT, option));
    settled.add(`${verb} ${option}`);
  };
  const messages$ = bytes$.pipe(concatMap(decode), tap(refuseOthers), share());
  const answer = <T>(pick: (message: telnet.Message) => T | undefined): Promise<T | undefined> =>
    firstValueFrom(
      messages$.pipe(
        map(pick),
        filter((value) => value !== undefined),
        timeout({ first: ANSWER_MS, with: () => of(undefined) }),
      ),
    );

  // A stream keeps its order, so a bridge that does not answer has still set the rate before it sends the next packet.
  const setBaudRate = async (rate: number): Promise<void> => {
    const answered = isMute
      ? undefined
      : answer((message) => telnet.rateIn(message, telnet.ANSWER + telnet.SET_BAUD_RATE));
    send(telnet.rateCommand(telnet.SET_BAUD_RATE, rate));
    const actual = await answered;
    isMute = actual === undefined;
    if (actual && Math.abs(actual - rate) > rate / 20) throw refusedRate(name, rate, `it chose ${actual} baud`);
  };
  const start: Dialect['start'] = async () => {
    const agreed = answer((message) =>
      message.type === 'option' && message.option === telnet.COM_PORT && message.verb >= telnet.DO
        ? message.verb === telnet.DO
        : undefined,
    );
    const offers = OUR_OPTIONS.map((option) => telnet.negotiation(telnet.WILL, option));
    const demands = OUR_OPTIONS.slice(1).map((option) => telnet.negotiation(telnet.DO, option));
    // A second write to a bridge that has hung up would fail before its reason was read.
    send(Buffer.concat([...offers, ...demands]));
    const verdict = await agreed;
    if (verdict === false) return undefined;
    for (const [command, value] of LINE_SETTINGS) send(telnet.portCommand(command, [value]));
    isMute = !verdict;
    await setBaudRate(baudRate);
    // One that has not said so may obey, but a module's rate is not staked on it.
    return verdict && setBaudRate;
  };
  return {
    bytes$: messages$.pipe(concatMap((message) => (message.type === 'data' ? [message.bytes] : []))),
    encode: telnet.escaped,
    start,
    whySilent: () => {
      // esp-link never doubles `FF`, so telnet's rules take bytes out of every reply.
      if (refusesBinary)
        return `The bridge refuses telnet's binary mode, as esp-link does, so replies may come garbled. Set it to ${baudRate} baud, and connect with tcp://. ${MODULE}`;
      return speaksTelnet
        ? `The bridge answered when it was reached, so the module is the likelier to be silent. ${MODULE} If the bridge garbles packets in telnet, tcp:// may work.`
        : 'The bridge took the connection, but does not answer in telnet. If it is a plain bridge, connect with tcp://. Otherwise it is stuck: restart it.';
    },
  };
}
