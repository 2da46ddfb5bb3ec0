import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { from, of, Subject } from 'rxjs';
import * as sdk from '../../../lib/index.js';
import { record, replay } from '../../../transports/recording/index.js';
import { createSimulator } from '../../../transports/simulator/index.js';
import { clock } from '../../support/rig.js';
import { hexOf } from '../../support/scripted.js';
import { hexIn, recording, replaying } from './rig.js';

const FIXTURE = readFileSync(new URL('fixtures/recording-v1.jsonl', import.meta.url), 'utf8');
const HEADER = '{"format":"r301t-recording","version":1}\n';

/** Runs the flows on the simulator and on its replay, which must give the same results at the same times. */
function expectSame(flows, module = {}, options = {}, wiring = {}) {
  const first = recording(module, options, wiring);
  first.sim.person.press('ann');
  const story = ({ run, sensor }) =>
    flows.map((flow) => run(flow(sensor))).map(({ events, error, took }) => [events, error?.code, took]);
  const told = story(first);
  expect(story(replaying(first.end(), options))).to.eql(told);
  return { lines: first.lines, told };
}

describe('record', () => {
  it('passes on every member of a transport and its connection', () => {
    class Port {
      bytes$ = new Subject<Uint8Array>();
      touch$ = of(true);
      kind = 'network' as const;
      imageDepth = 8 as const;
      baudRate = 9600;
      templateLimit = 512;
      #calls: unknown[] = [];
      write = (bytes) => (this.#calls.push(bytes), []);
      close = () => (this.#calls.push('close'), []);
      setBaudRate(rate) {
        return (this.#calls.push(rate), []);
      }
      interference() {
        return this.#calls.join();
      }
      whySilent() {
        return `${this.baudRate}`;
      }
    }
    const { scheduler } = clock();
    const transport = record({ name: 'a port', scheduler, open: () => of(new Port()) }, () => undefined);
    expect(transport).to.include({ name: 'a port', scheduler });
    let port;
    from(transport.open()).subscribe((connection) => (port = connection));
    expect(port).to.include({ kind: 'network', imageDepth: 8, baudRate: 9600, templateLimit: 512 });
    port.write(Uint8Array.of(7));
    port.setBaudRate(19200);
    port.close();
    expect([port.interference(), port.whySilent()]).to.eql(['7,19200,close', '9600']);
  });

  it('goes on when `write` fails, and marks the gap', () => {
    const { scheduler, result } = clock();
    const lines: string[] = [];
    let calls = 0;
    const write = (line) => {
      if ([1, 5, 6].includes(++calls)) throw new Error('The disk is full.');
      lines.push(line);
    };
    const sensor = sdk.createSensor(record(createSimulator({ scheduler }).transport, write));
    expect(result(sdk.info$(sensor)).capacity).to.equal(1700);
    const entries = lines.map((line) => JSON.parse(line));
    expect(entries[0]).to.include({ format: 'r301t-recording', version: 1 });
    expect(entries.slice(1, 4).map(({ type }) => type)).to.eql(['open', 'sent', 'gap']);
    const again = replaying(lines);
    expect(again.failure(sdk.info$(again.sensor)).message).to.include('has a gap');
  });
});

describe('replay', () => {
  it('plays version 1, as text, bytes, lines, objects or a report, and with its last line cut', () => {
    const lines = FIXTURE.trimEnd().split('\n');
    const objects = lines.map((line) => JSON.parse(line));
    const report = JSON.stringify({ format: 'r301t-report', version: 1, recording: objects }, null, 2);
    const utf16 = Buffer.from(`\uFEFF${FIXTURE.replaceAll('\n', '\r\n')}`, 'utf16le');
    for (const form of [
      FIXTURE,
      Buffer.from(FIXTURE),
      utf16,
      lines,
      objects,
      report,
      `\`\`\`json\n${FIXTURE}\`\`\``,
      FIXTURE.slice(0, -9),
    ]) {
      const { result, sensor } = replaying(form, { password: 0x1a2b3c4d });
      expect(result(sdk.identify$(sensor))).to.include({ type: 'matched', slot: 0 });
      expect(result(sdk.readTemplate$(sensor, { slot: 0 })).data).to.have.length(496);
    }
  });

  for (const [kind, wiring] of Object.entries({ wire: { touchLine: true }, usb: { imageDepth: 8 } })) {
    it(`gives the same results over ${kind}, to a host that sends real secrets`, () => {
      const data = createSimulator().template('cho');
      const flows = [
        sdk.identify$,
        (sensor) => sdk.writeTemplate$(sensor, { data }),
        (sensor) => sdk.configure$(sensor, { packetSize: 32, password: 0x55667788, baudRate: 115200 }),
        (sensor) => sdk.readTemplate$(sensor, { slot: 2 }),
        (sensor) => sdk.writeNotepad$(sensor, { offset: 20, data: 'Twenty letters or so.' }),
        (sensor) => sdk.readNotepad$(sensor, { length: 64 }),
      ];
      const { lines, told } = expectSame(flows, { password: 0x1a2b3c4d }, { password: 0x1a2b3c4d }, wiring);
      expect(told.filter(([, code]) => code)).to.eql([]);
      for (const secret of ['1a2b3c4d', '55667788', hexOf(data.subarray(40, 48)), hexOf(Buffer.from('Twenty l'))])
        expect(hexIn(lines, 'sent') + hexIn(lines, 'received')).not.to.include(secret);
    });
  }

  it('takes back the stand-ins that it gave', () => {
    const copy = ({ result, sensor }) => {
      const { backup } = result(sdk.backup$(sensor));
      result(sdk.deleteSlots$(sensor, { slots: [1] }));
      return result(sdk.restore$(sensor, { backup })).count;
    };
    const first = recording({ model: { stampsTemplates: true } });
    expect([copy(first), copy(replaying(first.end()))]).to.eql([2, 2]);
  });

  it('pairs, and answers a sensor that is paired', () => {
    const first = recording();
    const { secret } = first.result(sdk.pair$(first.sensor));
    const again = replaying(first.end());
    expect(again.result(sdk.pair$(again.sensor)).type).to.equal('paired');
    const { told } = expectSame(
      [sdk.identify$],
      { flash: first.sim.saveFlash(), enrolled: undefined },
      { pairing: secret },
    );
    expect(told[0][0].at(-1).type).to.equal('matched');
  });

  it('plays a port that is lost, does not open, and comes back', () => {
    const first = recording();
    first.at(100, () => first.sim.unplug());
    const story = ({ run, sensor }, between = () => undefined) =>
      [sdk.identify$, sdk.info$, () => (between(), sdk.info$(sensor))].map((flow) => run(flow(sensor)).error?.code);
    const told = story(first, () => first.sim.plug());
    expect(told).to.eql(['disconnected', 'port-not-found', undefined]);
    expect(story(replaying(first.end()))).to.eql(told);
  });

  it('plays on real time', async () => {
    const sensor = sdk.createSensor(replay(FIXTURE), { password: 1 });
    expect(await sdk.toPromise(sdk.identify$(sensor))).to.include({ type: 'matched', slot: 0 });
    await sensor.close();
  });

  it('says at once where the host does something else, also to a watcher', () => {
    const { run, failure, sensor } = replaying(FIXTURE, { password: 1 });
    const { error, took } = run(sdk.random$(sensor));
    expect(error).to.include({ code: 'disconnected', transient: false });
    expect(error.message).to.equal('At line 9 the host sent GetRandomCode, but the recording has GenImg.');
    expect(error.hint).not.to.match(/cable|wiring/);
    expect(took).to.be.below(100);
    expect(failure(sdk.watchIdentify$(sensor))).to.include({ code: 'invalid-file', message: error.message });
  });

  it('plays the end of a file from its first opening, and refuses one that has none', () => {
    const [, ...lines] = FIXTURE.trimEnd().split('\n');
    const end = [HEADER, '{"time":0,"type":"gap"}', ...lines.slice(-5)];
    expect(() => replay(end)).to.throw(sdk.SensorError, 'only its end was kept');
    const { result, sensor } = replaying([...end, ...lines], { password: 1 });
    expect(result(sdk.identify$(sensor)).type).to.equal('matched');
  });

  it('refuses what is damaged, and says where', () => {
    const refusals = {
      'not a recording': ['', '{}', FIXTURE.slice(FIXTURE.indexOf('\n'))],
      'is empty': [HEADER],
      'version 2': [FIXTURE.replace('"version":1', '"version":2')],
      'Line 3 of the recording is damaged': [FIXTURE.replace('ef01', 'ef0'), FIXTURE.replace('"sent"', '"sent')],
      'holds no recording': ['{"format":"r301t-report","version":1}'],
      'limit of 32 MiB': [new Uint8Array(32 * 2 ** 20 + 1)],
    };
    for (const [words, files] of Object.entries(refusals)) {
      for (const file of files)
        expect(() => replay(file))
          .to.throw(sdk.SensorError, words)
          .with.property('code', 'invalid-file');
    }
  });
});
