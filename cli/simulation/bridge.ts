import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { firstValueFrom, from, noop } from 'rxjs';
import { SensorError, type Connection } from '../../lib/index.js';
import type { Simulator } from '../../transports/simulator/index.js';
import * as telnet from '../../transports/tcp/telnet.js';
import { systemCode } from '../failure.js';
import type { Pty } from './pty.js';
import { setSpeed } from './serve.js';

/** Serves a simulator on loopback, to one client at a time. A client that starts in telnet gets RFC 2217. */
export async function serveOnTcp(
  sim: Pick<Simulator, 'transport' | 'settings'>,
  port: number,
): Promise<Omit<Pty, 'send'>> {
  const line = await firstValueFrom(from(sim.transport.open()));
  const { baudRate } = sim.settings;
  let client: { readonly socket: Socket; isTelnet?: boolean } | undefined;
  line.bytes$.subscribe({
    next: (bytes) => client?.socket.writable && client.socket.write(client.isTelnet ? telnet.escaped(bytes) : bytes),
    error: noop,
  });
  const server = createServer({ noDelay: true }, (socket) => {
    socket.on('error', noop);
    if (client?.socket.writable) {
      socket.resume().end('Port already in use\r\n');
      return;
    }
    const [own, decode] = [(client = { socket } as NonNullable<typeof client>), telnet.telnetDecoder()];
    setSpeed(line, baudRate);
    socket.on('data', (chunk) => {
      own.isTelnet ??= chunk[0] === 0xff;
      if (own.isTelnet) for (const message of decode(chunk)) obey(message, line, socket);
      else line.write(chunk);
    });
  });
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((cause: unknown) => {
    const code = systemCode(cause) === 'EADDRINUSE' ? 'port-busy' : 'permission-denied';
    throw new SensorError(code, `Cannot listen on port ${port} (${systemCode(cause) ?? ''}).`, {
      hint: 'Choose another port.',
    });
  });
  return {
    path: `tcp://127.0.0.1:${(server.address() as AddressInfo).port}`,
    gone: new Promise((resolve) => server.on('error', resolve)),
    hangUp: () => {
      line.close();
      server.close();
      client?.socket.destroy();
      return Promise.resolve();
    },
  };
}

function obey(message: telnet.Message, line: Connection, socket: Socket): void {
  const { BINARY, COM_PORT, DO, DONT, SUPPRESS_GO_AHEAD, WILL, WONT } = telnet;
  if (message.type === 'data') line.write(message.bytes);
  if (message.type === 'option' && [WILL, DO].includes(message.verb)) {
    const [yes, no] = message.verb === WILL ? [DO, DONT] : [WILL, WONT];
    socket.write(
      telnet.negotiation([BINARY, SUPPRESS_GO_AHEAD, COM_PORT].includes(message.option) ? yes : no, message.option),
    );
  }
  if (message.type !== 'subnegotiation') return;
  // Every setting is acknowledged, as other clients insist, and only the baud rate has an effect.
  const [option, command = 0, ...value] = message.bytes;
  const baudRate = telnet.rateIn(message, telnet.SET_BAUD_RATE);
  if (baudRate) setSpeed(line, baudRate);
  if (option === COM_PORT) socket.write(telnet.portCommand(telnet.ANSWER + command, value));
}
