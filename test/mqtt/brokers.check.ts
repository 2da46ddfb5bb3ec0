import { expect } from 'chai';
import { generate, parser } from 'mqtt-packet';
import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { addressOf } from '../../integrations/mqtt/address.js';
import { failureOf } from '../../integrations/mqtt/failure.js';
import { memoryStore, removePerson$ } from '../../lib/people/index.js';
import { toPromise } from '../../lib/index.js';
import { createSimulator } from '../../transports/simulator/index.js';
import { until } from './mosquitto.js';
import { crowd, namesIn, rosterOf } from './rosters.js';
import { useSites } from './site.js';

describe('brokers', () => {
  const start = useSites();
  const servers = [];
  afterEach(() => servers.splice(0).forEach((server) => server.close()));

  async function listen(server, host = '127.0.0.1') {
    servers.push(server.on('connection', (socket) => socket.on('error', () => socket.destroy())));
    await once(server.listen(0, host), 'listening');
    return server.address().port;
  }

  /** Stands before Mosquitto, and lets only MQTT 3.1.1 through. */
  async function older(broker, meet5) {
    const server = createServer((socket) =>
      socket.once('data', (hello) => {
        if (hello[hello.indexOf('MQTT') + 4] === 5) return meet5(socket);
        const far = connect(new URL(broker.url).port, '127.0.0.1').on('error', () => socket.destroy());
        far.write(hello);
        socket.pipe(far).pipe(socket);
      }),
    );
    return `mqtt://127.0.0.1:${await listen(server)}`;
  }
  const refuse = (socket) => socket.end(Buffer.of(0x20, 2, 0, 1));

  /** A broker of MQTT 5 that does only what `handle` says. */
  async function scripted(properties, handle) {
    const server = createServer((socket) => {
      const send = (packet) => socket.write(generate(packet, { protocolVersion: 5 }));
      const packets = parser({ protocolVersion: 5 }).on('packet', (packet) => {
        const { cmd, messageId, subscriptions } = packet;
        if (cmd === 'connect') send({ cmd: 'connack', reasonCode: 0, properties });
        if (cmd === 'subscribe') send({ cmd: 'suback', messageId, granted: subscriptions.map(() => 1) });
        handle(packet, send, socket);
      });
      socket.on('data', (bytes) => packets.parse(bytes));
    });
    return `mqtt://127.0.0.1:${await listen(server)}`;
  }

  for (const [how, meet5] of Object.entries({
    refuses: refuse,
    'hangs up on': (socket) => socket.destroy(),
    ignores: () => 0,
  })) {
    it(`runs a door on 3.1.1 where the broker ${how} 5, and obeys no request that was retained before`, async () => {
      const site = await start();
      await site.broker.publish('r301t/front/request/remove', '{"name":"Ann"}', { retain: true });
      const url = await older(site.broker, meet5);
      const door = site.door('front', { url, store: memoryStore(rosterOf('Ann', 'Bob')), allowManagement: true });
      await door.serving();
      await door.at(2);
      expect((await door.emits('older-broker')).message).to.include('3.1.1');
      expect(await door.press('Ann')).to.equal('Ann');
      expect(await door.ask('remove', { name: 'Bob' })).to.include({ status: 'ok' });
      expect(namesIn(await door.roster())).to.deep.equal(['Ann']);
      expect(door.state()).to.deep.include({ mqtt: '3.1.1', problems: [] });
      expect(site.heard.json('r301t/front/event')[0].id).to.equal(
        door.events.find(({ type }) => type === 'matched').id,
      );
    });
  }

  it('runs a site on 3.1.1, whose leader does not answer its own messages', async () => {
    const site = await start();
    const url = await older(site.broker, refuse);
    const manifests = await site.broker.listen('r301t/site/manifest');
    const leader = site.leader(rosterOf('Ann', 'Bob'), 'office', { url });
    const back = site.follower('back', { url });
    await back.at(2);
    await toPromise(removePerson$(leader.store, { name: 'Ann' }));
    await back.at(3);
    expect([await back.press('Ann'), await back.press('Bob')]).to.deep.equal(['no-match', 'Bob']);
    await sleep(2500);
    expect(manifests.messages).to.have.length(2);
  });

  it('takes the clearing of a retained request on 3.1.1 for no request', async () => {
    const site = await start();
    const door = site.door('front', { url: await older(site.broker, refuse), allowManagement: true });
    await door.serving();
    await site.broker.publish('r301t/front/request/enroll', '\n', { retain: true, lines: true });
    expect((await door.ask('cancel')).data).to.deep.equal({ cancelled: false });
  });

  it('tells once of a topic that stays denied', async () => {
    let connections = 0;
    const url = await scripted({}, ({ cmd, qos, messageId }, send) => {
      if (cmd === 'connect') connections++;
      if (cmd === 'publish' && qos > 0) send({ cmd: 'puback', messageId, reasonCode: 0x87 });
    });
    const door = (await start()).door('front', { url, keepTrying: true });
    await until(() => connections > 4);
    expect(
      door.events.filter(({ message }) => !message.includes('Home Assistant')).map(({ code }) => code),
    ).to.deep.equal(['topic-denied']);
  });

  it("keeps to the broker's Receive Maximum", async () => {
    let [open, most, responses] = [0, 0, 0];
    const url = await scripted({ receiveMaximum: 3 }, ({ cmd, topic, qos, messageId }, send) => {
      if (cmd !== 'publish' || qos === 0) return;
      most = Math.max(most, ++open);
      if (topic.includes('response')) responses++;
      setTimeout(() => (open--, send({ cmd: 'puback', messageId })), 20);
      if (topic.endsWith('availability'))
        for (let i = 0; i < 15; i++) send({ cmd: 'publish', topic: 'r301t/front/request/cancel', payload: '{}' });
    });
    (await start()).door('front', { url, allowManagement: true });
    await until(() => responses === 15);
    expect(most).to.equal(3);
  });

  it('names the reason of a DISCONNECT, and a message over the limit', async () => {
    const site = await start();
    const url = await scripted({}, ({ cmd }, send) => {
      if (cmd === 'subscribe') send({ cmd: 'disconnect', reasonCode: 0x97, properties: { reasonString: 'pay up' } });
    });
    expect((await site.door('front', { url }).emits('broker-unreachable')).message).to.include(
      'Quota exceeded: pay up',
    );
    const small = site.door('back', { url: await scripted({ maximumPacketSize: 100 }, () => 0) });
    expect(await small.failure()).to.include({ code: 'broker-refused' });
  });

  it("keeps a WebSocket's query, takes HTTP 401 for a refused login, and goes on with `keepTrying`", async () => {
    const site = await start();
    const paths = [];
    const server = createHttpServer().on('upgrade', ({ url }, socket) => {
      paths.push(url);
      socket.end('HTTP/1.1 401 Unauthorized\r\n\r\n');
    });
    const url = `ws://127.0.0.1:${await listen(server)}/mqtt?token=1`;
    const error = await site.door('front', { url }).failure();
    expect([error.code, paths]).to.deep.equal(['login-refused', ['/mqtt?token=1']]);
    expect(error.hint).to.include('%25');
    const door = site.door('back', { url, keepTrying: true, store: memoryStore(rosterOf('Ann')) });
    await door.emits('login-refused');
    await until(() => paths.length > 2 && door.sim.library.size === 1);
    expect(await door.press('Ann')).to.equal('Ann');
  });

  it('takes an IPv6 address for a WebSocket', async () => {
    expect(addressOf({ url: 'ws://[::1]:9001/' }).options.hostname).to.equal('[::1]');
    const site = await start();
    const closed = createServer();
    const port = await listen(closed);
    closed.close();
    await site.door('front', { url: `ws://[::1]:${port}` }).emits('broker-unreachable');
  });

  it('waits for a certificate that is not valid yet, and names the clock', () => {
    const error = failureOf(Object.assign(new Error(), { code: 'CERT_NOT_YET_VALID' }), 'broker');
    expect([error.code, error.message.includes('clock')]).to.deep.equal(['broker-unreachable', true]);
  });

  it('answers a request of any kind, and tells a field that it passes over from one that it refuses', async () => {
    const door = (await start()).door('front', { store: memoryStore(rosterOf('Ann')), allowManagement: true });
    await door.serving();
    for (const kind of ['explode', 'unlock', 'backup', 'people'])
      expect(await door.ask(kind)).to.include({ status: 'error', code: 'not-allowed' });
    for (const [kind, more] of [
      ['remove', { until: '2030-01-01' }],
      ['enroll', { hours: 'Mon' }],
    ])
      expect(await door.ask(kind, { name: 'Ann', ...more })).to.include({ code: 'invalid-argument' });
    expect(await door.ask('remove', { name: 'Ann', source: 'panel' })).to.deep.include({
      status: 'ok',
      ignored: ['source'],
    });
  });

  it('refuses an enrolment that cannot prompt within 5 s, and never starts it', async () => {
    const sim = createSimulator({ enrolled: crowd(70) });
    const door = (await start()).door('front', { sim, store: memoryStore(), allowManagement: true });
    await door.serving();
    expect(await door.ask('enroll', { name: 'Ann' })).to.include({ code: 'busy' });
    await door.at(0);
    expect(await door.press('passer-by')).to.equal('no-match');
  });
});
