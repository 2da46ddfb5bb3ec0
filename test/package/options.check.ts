import { Injector, runInInjectionContext } from '@angular/core';
import { expect } from 'chai';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as sdk from 'r301t';
import { injectSensor, provideSensor } from 'r301t/angular';
import { connectDoor, door$ } from 'r301t/door';
import { httpAdapter } from 'r301t/http';
import { logAdapter } from 'r301t/log';
import { mqttAdapter, serve$ } from 'r301t/mqtt';
import * as people from 'r301t/people';
import { fileStore } from 'r301t/people/file';
import { selftest$ } from 'r301t/selftest';
import { createSimulator, simulatedSerialPort, simulatedUsbDevice } from 'r301t/simulator';
import { record, replay } from 'r301t/recording';
import { tcp } from 'r301t/tcp';
import { uart } from 'r301t/uart';
import { usb } from 'r301t/usb';
import { webSerial } from 'r301t/web-serial';
import {
  catchError,
  concat,
  concatMap,
  defer,
  filter,
  first,
  from,
  fromEvent,
  last,
  lastValueFrom,
  map,
  of,
  toArray,
  using,
} from 'rxjs';
import { optionalFields } from './options.js';

const SIMULATOR = { timing: 'instant', enrolled: ['ann'], capacity: 8 };
const fields = optionalFields();
let folder, server, sim, sensor;

const by = (name, flow$) => flow$.pipe(sim.person.follow(name));
const pressed = (flow$) => (sim.person.press('ann'), flow$);
const verdict = (flow$) => pressed(flow$).pipe(first(({ type }) => /match/.test(type)));
const onSensor = (other, flow) =>
  using(
    () => ({ unsubscribe: () => void other.close() }),
    () => flow(other),
  );
const lit = ({ light }) => light && { light: { ...light, effect: 'off' } };
const withAnn = (flow, store = people.memoryStore()) => concat(people.addPerson$(store, { name: 'Ann' }), flow(store));
const brokerUrl = () => `mqtt://127.0.0.1:${server.address().port}`;
const identifyOver = (transport, options?) =>
  onSensor(sdk.createSensor(transport, options), (s) => pressed(sdk.identify$(s)));

const page = (options) => httpAdapter({ ...options, port: 0, password: 'twelve letters' });
const log = (options) => logAdapter({ ...options, file: join(folder, 'log.db') });

/** What each request that has optional fields needs. */
const BODIES = {
  enroll: { name: 'Bob' },
  rename: { name: 'Ann', newName: 'Anne' },
  remove: { name: 'Ann' },
  light: { effect: 'off' },
  add: { name: 'Bob' },
  set: { name: 'Ann', suspended: true },
  'set-group': { name: 'cleaners' },
  'time-zone': {},
  check: { name: 'Ann' },
  confirm: {},
  unlock: {},
  log: {},
  import: { csv: 'name\nBob' },
  columns: { csv: 'name\nBob' },
  press: { finger: 'ann' },
  adopt: { name: 'Bob', slot: 0 },
  sync: {},
  list: {},
  backup: {},
};

/** In the door's own process, since JSON would drop what is undefined. */
function request(kind, body) {
  let door;
  const presses = (given) => (door = given).offer('press', { builtIn: true, run: (pressed) => of(pressed) });
  const model = kind === 'light' ? 'r503' : 'r301t';
  sim = createSimulator({ ...SIMULATOR, model });
  const run = (own, store) =>
    door$({ door: 'front', sensor: own, store, unlock: () => of(0) }, page({}), log({}), presses).pipe(
      filter(({ type }) => type === 'serving'),
      concatMap(() => by('bob', door.requests[kind](body)).pipe(last())),
      first(),
    );
  return onSensor(sdk.createSensor(sim.transport, { model }), (own) => withAnn((store) => run(own, store)));
}

/** How to call each function that has options, as an observable. What a call needs is laid over the options. */
const CALLS = {
  createSensor: (o) => identifyOver(sim.transport, o),
  SensorError: (o) => of({ type: JSON.stringify(new sdk.SensorError('port-busy', 'Busy.', o)) }),
  backup$: (o) => sdk.backup$(sensor, o),
  captureImage$: (o) => pressed(sdk.captureImage$(sensor, o)),
  capture$: (o) => pressed(sdk.capture$(sensor, 1, o)),
  waitForLift$: (o) => sdk.waitForLift$(sensor, o),
  configure$: (o) => sdk.configure$(sensor, { ...o, securityLevel: 4 }),
  enroll$: (o) => by('bob', sdk.enroll$(sensor, o)),
  identify$: (o) => pressed(sdk.identify$(sensor, o)),
  light$: (o) => {
    sim = createSimulator({ ...SIMULATOR, model: 'r503' });
    return onSensor(sdk.createSensor(sim.transport, { model: 'r503' }), (s) =>
      sdk.light$(s, { ...o, effect: 'flash' }),
    );
  },
  listSlots$: (o) => sdk.listSlots$(sensor, o),
  readNotepad$: (o) => sdk.readNotepad$(sensor, o),
  writeNotepad$: (o) => sdk.writeNotepad$(sensor, { ...o, data: Uint8Array.of(1) }),
  retryTransient: (o) => sdk.info$(sensor).pipe(sdk.retryTransient(o)),
  pair$: (o) => sdk.pair$(sensor, o),
  restore$: (o) =>
    sdk.backup$(sensor).pipe(
      sdk.results(),
      concatMap(({ backup }) => sdk.restore$(sensor, { ...o, backup })),
    ),
  search$: (o) => pressed(concat(sdk.capture$(sensor), sdk.search$(sensor, o))),
  selftest$: (o) => by('bob', selftest$(sensor, o)),
  send$: (o) => sdk.send$(sensor, { ...o, ...sdk.commands.templeteNum }),
  defineCommand: (o) =>
    sdk.send$(sensor, sdk.defineCommand({ ...o, name: 'Empty', opcode: 0x0d, args: {}, reply: {} })),
  writeTemplate$: (o) => sdk.writeTemplate$(sensor, { ...o, data: sim.template('bob') }),
  readTemplates$: (o) => sdk.readTemplates$(sensor, o),
  verify$: (o) => pressed(sdk.verify$(sensor, { ...o, slot: 0 })),
  watchIdentify$: (o) => verdict(sdk.watchIdentify$(sensor, o)),
  watchTouch$: (o) => pressed(sdk.watchTouch$(sensor, o)).pipe(first()),
  toAsyncIterable: (o) => from(sdk.toAsyncIterable(sdk.info$(sensor), o)),
  flowState: (o) =>
    sdk.info$(sensor).pipe(
      sdk.flowState(o),
      filter(({ result }) => result),
      map(({ result }) => result),
    ),
  toEmitter: (o) => fromEvent(sdk.toEmitter(sdk.info$(sensor), o), 'info').pipe(first()),
  toPromise: (o) => from(sdk.toPromise(pressed(sdk.identify$(sensor)), o)),

  uart: (o) =>
    identifyOver(uart({ ...o, path: join(folder, 'tty') })).pipe(catchError(({ code }) => of({ type: code }))),
  tcp: (o) =>
    identifyOver(tcp({ ...o, host: '127.0.0.1', port: server.address().port })).pipe(
      catchError(({ code }) => of({ type: code })),
    ),
  usb: (o) => identifyOver(usb({ ...o, device: simulatedUsbDevice(sim) })),
  webSerial: (o) => identifyOver(webSerial({ ...o, port: simulatedSerialPort(sim) })),
  replay: (o) => {
    const lines: string[] = [];
    const recorded$ = identifyOver(record(sim.transport, (line) => lines.push(line)));
    return concat(
      recorded$,
      defer(() => identifyOver(replay(lines, o))),
    );
  },

  createSimulator: (o) => identifyOver((sim = createSimulator(o)).transport),
  'createSimulator().connect': (o) => identifyOver(sim.connect(o)),
  'createSimulator().person.press': (o) => (sim.person.press('ann', o), sdk.identify$(sensor)),
  'createSimulator().person.follow': (o) => sdk.identify$(sensor).pipe(sim.person.follow('ann', o)),
  'createSimulator().faults.inject': (o) => (sim.faults.inject('noise', o), sdk.info$(sensor)),
  'createSimulator().faults.random': (o) => (sim.faults.random({ ...o, rate: 0 }), sdk.info$(sensor)),
  simulatedUsbDevice: (o) => identifyOver(usb({ device: simulatedUsbDevice(sim, o) })),

  adoptSlot$: (o) => people.adoptSlot$(sensor, people.memoryStore(), { ...o, name: 'Ann', slot: 0 }),
  enrollPerson$: (o) => by('bob', people.enrollPerson$(sensor, people.memoryStore(), { ...o, name: 'Bob' })),
  identifyPerson$: (o) => pressed(people.identifyPerson$(sensor, people.memoryStore(), o)),
  watchPeople$: (o) => verdict(people.watchPeople$(sensor, people.memoryStore(), o)),
  syncPeople$: (o) => people.syncPeople$(sensor, people.memoryStore(), o),
  keepSynced$: (o) => people.keepSynced$(sensor, people.memoryStore(), o).pipe(first()),
  mergeRosters: (o) =>
    of({ type: Object.keys(people.mergeRosters(people.emptyRoster(), { ...o, people: [], removed: [] })).join() }),
  checkAccess(o) {
    const ann = { id: 'a', name: 'Ann', fingers: [] };
    return of(people.checkAccess({ ...people.emptyRoster(), people: [ann] }, { ...o, ...ann }, 'front', 0));
  },
  removePerson$: (o) => withAnn((store) => people.removePerson$(store, { ...o, name: 'Ann' })),
  renamePerson$: (o) => withAnn((store) => people.renamePerson$(store, { ...o, name: 'Ann', newName: 'Anne' })),
  hasRules: (o) => of({ type: people.hasRules({ ...o, people: [] }) }),
  addPerson$: (o) => people.addPerson$(people.memoryStore(), { ...o, name: 'Ann' }),
  setPerson$: (o) => withAnn((store) => people.setPerson$(store, { ...o, name: 'Ann', suspended: true })),
  checkPerson$: (o) => withAnn((store) => people.checkPerson$(store, { ...o, name: 'Ann' })),
  setGroup$: (o) => people.setGroup$(people.memoryStore(), { ...o, name: 'cleaners' }),
  timeZone$: (o) => people.timeZone$(people.memoryStore(), o),
  importPeople$: (o) => people.importPeople$(people.memoryStore(), { ...o, people: [{ name: 'Ann' }] }),
  nameSlots$: (o) => people.nameSlots$(sensor, people.memoryStore(), o),
  removeFinger$: (o) => {
    const store = people.memoryStore();
    const ann = { name: 'Ann', label: 'thumb' };
    return concat(people.adoptSlot$(sensor, store, { ...ann, slot: 0 }), people.removeFinger$(store, { ...o, ...ann }));
  },
  fileStore: (o) =>
    people.roster$(fileStore(join(folder, 'people.json'), o)).pipe(catchError(({ code }) => of({ type: code }))),
  provideSensor: (o) => {
    const injector = Injector.create({ providers: provideSensor(sim.transport, o) });
    return onSensor(runInInjectionContext(injector, injectSensor), (s) => pressed(sdk.identify$(s)));
  },
  door$: (o) => verdict(door$({ ...o, ...lit(o), door: 'front', sensor })),
  mqttAdapter: (o) => verdict(door$({ door: 'front', sensor }, mqttAdapter({ ...o, url: brokerUrl() }))),
  logAdapter: (o) => verdict(door$({ door: 'front', sensor }, log(o))),
  httpAdapter: (o) => verdict(door$({ door: 'front', sensor }, page(o))),
  connectDoor: (o) =>
    connectDoor({ ...o, url: brokerUrl().replace('mqtt', 'http') }).connected$.pipe(
      first(),
      map((type) => ({ type })),
    ),
  ...Object.fromEntries(
    Object.entries(BODIES).map(([kind, body]) => [
      `connectDoor().requests.${kind}`,
      (o) => request(kind, { ...o, ...body }),
    ]),
  ),
  serve$: (o) => verdict(serve$({ ...o, ...lit(o), url: brokerUrl(), door: 'front', sensor })),
};

/** The types of a call's events, and what the module holds and is set to after it. */
async function outcome(call, options) {
  sim = createSimulator(SIMULATOR);
  sensor = sdk.createSensor(sim.transport);
  const types$ = call(options).pipe(
    map(({ type }) => type),
    toArray(),
  );
  const types = await lastValueFrom(types$).finally(() => sensor.close());
  return { types, slots: [...sim.library.keys()], settings: sim.settings, light: sim.light };
}

/** An object in which each of the paths, which are of one length, leads to `leaf`. */
function nested(paths, leaf) {
  const options = {};
  for (const path of paths) {
    const parent = path
      .slice(0, -1)
      .reduce((outer, key) => (outer[key] ??= key === 'faults' ? { rate: 0 } : {}), options);
    Object.assign(parent, leaf(path.at(-1)));
  }
  return options;
}

describe('an option that is undefined', () => {
  before(async () => {
    folder = mkdtempSync(join(tmpdir(), 'r301t-options-'));
    server = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
    await once(server, 'listening');
  });
  after(() => {
    rmSync(folder, { recursive: true });
    server.close();
  });

  it('compiles under exactOptionalPropertyTypes', () => {
    const refused = fields.filter(({ takesUndefined }) => !takesUndefined);
    expect(refused.map(({ owner, path }) => `${owner}: ${path.join('.')}`)).to.deep.equal([]);
  });

  it('is tried below on every function that has options', () => {
    expect(Object.keys(CALLS)).to.have.members([...new Set(fields.map(({ owner }) => owner))]);
  });

  for (const [owner, call] of Object.entries(CALLS)) {
    it(`counts as left out in ${owner}`, async () => {
      const own = fields.filter((field) => field.owner === owner).map(({ path }) => path);
      for (const depth of new Set(own.map(({ length }) => length))) {
        const paths = own.filter(({ length }) => length === depth);
        const [given, leftOut] = [nested(paths, (key) => ({ [key]: undefined })), nested(paths, () => ({}))];
        expect(await outcome(call, given)).to.deep.equal(await outcome(call, leftOut));
      }
    });
  }
});
