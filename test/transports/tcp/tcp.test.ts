import { expect } from 'chai';
import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { firstValueFrom, from, NEVER, noop } from 'rxjs';
import { backup$, configure$, createSensor, diagnose$, encodePacket, info$, toPromise } from '../../../lib/index.js';
import { createSimulator } from '../../../transports/simulator/index.js';
import { tcp } from '../../../transports/tcp/index.js';
import { OtherClient } from '../../../transports/tcp/other-client.js';
import * as telnet from '../../../transports/tcp/telnet.js';
import { errorOf } from '../errors.js';

const packet = (type: 'command' | 'reply', ...payload: number[]) =>
  encodePacket({ type, address: 0xffffffff, payload: Uint8Array.from(payload) });

/** Passes data both ways in telnet. `onMessage` hears of every message, with the rate that it sets if it does. */
function relayTelnet(socket: Socket, line, onMessage: (rate: number | undefined) => unknown) {
  const decode = telnet.telnetDecoder();
  line.bytes$.subscribe((bytes) => socket.write(telnet.escaped(bytes)));
  socket.setNoDelay().on('data', (chunk) => {
    for (const message of decode(chunk)) {
      if (message.type === 'data') line.write(message.bytes);
      onMessage(telnet.rateIn(message, 1));
    }
  });
}

describe('a bridge', () => {
  let cleanUps: (() => unknown)[] = [];
  afterEach(async () => {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
    cleanUps = [];
  });

  async function sensorOn(serve: (socket: Socket) => unknown, options = {}, allowHalfOpen = false) {
    const server = createServer({ allowHalfOpen }, (socket) => serve(socket.on('error', noop).resume())).listen(
      0,
      '127.0.0.1',
    );
    await once(server, 'listening');
    const transport = tcp({ host: '127.0.0.1', port: (server.address() as AddressInfo).port, ...options });
    const sensor = createSensor(transport, { timeouts: { command: 100 } });
    cleanUps.push(
      () => server.close(),
      () => sensor.close(),
    );
    return { sensor, server };
  }
  async function moduleOf(options = {}) {
    const sim = createSimulator({ timing: 'instant', enrolled: ['ann'], ...options });
    return { sim, line: await firstValueFrom(from(sim.transport.open())) };
  }
  const said = ({ code, message, hint }) => `${code}: ${message} ${hint}`;

  it('that refuses, has no name, or speaks telnet is told apart', async () => {
    const { sensor, server } = await sensorOn(noop);
    server.close();
    expect(said(await errorOf(info$(sensor)))).to.match(/^port-not-found: .* was refused/);
    // The resolver refuses an empty label without asking anyone.
    const nameless = createSensor(tcp({ host: 'a..b', port: 1 }));
    expect(said(await errorOf(info$(nameless)))).to.match(/^port-not-found: The host name "a..b" is unknown/);
    const greeting = await sensorOn((socket) => socket.write(Uint8Array.of(0xff, 0xfb, 3)));
    expect(said(await errorOf(info$(greeting.sensor))))
      .to.include('speaks telnet')
      .and.include('rfc2217://');
  });

  it('that is silent is told from a silent module, as far as can be @sweep', async () => {
    const sensors = await Promise.all([
      sensorOn(noop),
      sensorOn(noop, { rfc2217: true }),
      sensorOn((socket) => socket.write(telnet.negotiation(telnet.DONT, telnet.COM_PORT)), { rfc2217: true }),
    ]);
    const [plain, stuck, alive] = await Promise.all(
      sensors.map(async ({ sensor }) => said(await errorOf(info$(sensor)))),
    );
    expect(plain).to.match(/^no-response: .*runs at 57600 baud/);
    expect(stuck).to.match(/^no-response: .*connect with tcp:.*stuck/);
    expect(alive).to.match(/^no-response: .*The bridge answered/);
  });

  it('that refuses binary mode and never doubles FF, as esp-link, gets tcp:// suggested @sweep', async () => {
    const { line } = await moduleOf();
    const { sensor } = await sensorOn(
      (socket) => {
        socket.write(telnet.negotiation(telnet.DO, telnet.COM_PORT));
        socket.write(telnet.negotiation(telnet.DONT, telnet.BINARY));
        line.bytes$.subscribe((bytes) => socket.write(bytes));
        relayTelnet(socket, { ...line, bytes$: NEVER }, noop);
      },
      { rfc2217: true },
    );
    expect(said(await errorOf(info$(sensor)))).to.match(/^no-response: .*esp-link.*57600 baud.*connect with tcp:/);
  });

  for (const [how, serve] of Object.entries({
    'says so': (socket) => socket.end('Port already in use\r\n'),
    'hangs up': (socket) => socket.end(),
    'evicts us': (socket) => socket.on('data', () => socket.end('kicked off, new user is coming\r\n')),
    'sends us their replies': (socket) => {
      const polls = setInterval(() => socket.write(packet('reply', 2)), 50);
      socket.on('close', () => clearInterval(polls));
    },
  }))
    it(`that has another client and ${how} is busy`, async () => {
      expect((await errorOf(info$((await sensorOn(serve)).sensor))).code).to.equal('port-busy');
    });

  it('that is plain may send a banner, old replies and heartbeats, and never has its rate changed', async () => {
    const { sim, line } = await moduleOf();
    const { sensor } = await sensorOn(
      (socket) => {
        socket.write(Buffer.concat([Buffer.from('Welcome\r\n'), ...Array(9).fill(packet('reply', 0))]));
        socket.setNoDelay().on('data', (bytes) => (socket.write('beat'), line.write(bytes)));
        line.bytes$.subscribe((bytes) => socket.write(bytes));
      },
      { baudRate: 9600 },
    );
    const commands = new Set();
    sim.log$.subscribe((entry) => entry.type === 'command' && commands.add(entry.name));
    expect((await toPromise(backup$(sensor, { fast: true }))).count).to.equal(1);
    expect((await errorOf(configure$(sensor, { baudRate: 115200 }))).code).to.equal('unsupported');
    expect(commands).to.include('UpChar').and.not.include('SetSysPara');
    expect(await toPromise(diagnose$(sensor))).to.include({ baudRate: 57600, errorRate: 0 });
  });

  for (const [how, answerTo, fastest] of [
    ['acknowledges nothing', () => undefined, 115200],
    ['stays at its own rate', () => 57600, 57600],
  ] as const)
    it(`that ${how} strands no module`, async () => {
      const { sim, line } = await moduleOf();
      const rates = [];
      const { sensor } = await sensorOn(
        (socket) => {
          socket.setNoDelay().write(telnet.negotiation(telnet.DO, telnet.COM_PORT));
          relayTelnet(socket, line, (rate) => {
            if (rate && answerTo()) socket.write(telnet.rateCommand(101, answerTo()));
            else if (rate) line.setBaudRate(rate);
            rates.push(sim.settings.baudRate);
          });
        },
        { rfc2217: true },
      );
      expect((await toPromise(backup$(sensor, { fast: true }))).count).to.equal(1);
      expect([Math.max(...rates), sim.settings.baudRate]).to.eql([fastest, 57600]);
    });

  it('that agrees to nothing is still told the rate @sweep', async () => {
    const { sim, line } = await moduleOf({ baudRate: 19200 });
    line.setBaudRate(57600);
    const { sensor } = await sensorOn((socket) => relayTelnet(socket, line, (rate) => rate && line.setBaudRate(rate)), {
      rfc2217: true,
      baudRate: 19200,
    });
    expect((await toPromise(backup$(sensor, { fast: true }))).count).to.equal(1);
    expect(sim.settings.baudRate).to.equal(19200);
  });

  it('that does not answer a hang-up is reset, so that no old command is resent to it', async () => {
    const { line } = await moduleOf();
    let far: Socket;
    const serve = (socket) => {
      far = socket.setNoDelay().on('data', (bytes) => line.write(bytes));
      line.bytes$.subscribe((bytes) => socket.write(bytes));
    };
    const { sensor } = await sensorOn(serve, {}, true);
    await toPromise(info$(sensor));
    await sensor.close();
    // After a plain close, the first write still goes through.
    expect(await new Promise((resolve) => far.write('?', resolve))).to.be.an('error');
  });

  it('that doubles every reply is not taken for one with another client', () => {
    const rival = new OtherClient();
    for (let i = 0; i < 100; i++) {
      rival.sent(packet('command', 1));
      for (const at of [0, 30]) rival.heard(packet('reply', 2 * (i % 3)), 60 * i + at);
    }
    expect(rival.isSuspected).to.equal(false);
  });
});
