import { concatMap, filter, firstValueFrom, merge, noop, take, tap, toArray, type Observable } from 'rxjs';
import {
  captureImage$,
  commands,
  encodePacket,
  enroll$,
  identify$,
  info$,
  readNotepad$,
  readTemplate$,
  SensorError,
  send$,
  toPromise,
  watchIdentify$,
  writeNotepad$,
  writeTemplate$,
  type Connection,
  type ResultOf,
  type Sensor,
  type SensorErrorCode,
  type SensorState,
  type Verdict,
} from '../../lib/index.js';
import type { Simulator, SimulatorOptions } from '../../transports/simulator/index.js';
import { finished, onBench, STEP_SECONDS, type Bench } from './bench.js';
import { expectEqual, failureOf, within, type Check } from './check.js';
import type { FarEnd, TransportRig } from './far-end.js';

type Row = readonly [name: string, run: (bench: Bench) => Promise<void>, module?: SimulatorOptions];

const ROWS: readonly Row[] = [
  [
    'enrolls and identifies',
    async ({ sim, sensor }) => {
      const { slot } = await press(sim, 'cy', enroll$(sensor));
      expectEqual('The enrolled finger', sim.whoIs(slot), 'cy');
      expectEqual('The verdict on a stranger', (await press(sim, 'dee', identify$(sensor))).type, 'no-match');
      await expectWorking(sim, sensor);
    },
  ],
  [
    'carries every byte value in both directions, and adds no bytes',
    async ({ sim, sensor }) => {
      let added = 0;
      sensor.trace$.subscribe(({ type, size }) => (added += type === 'noise' ? size : 0));
      const data = Uint8Array.from({ length: 256 }, (_, value) => value);
      await toPromise(writeNotepad$(sensor, { data }));
      expectEqual("The module's notepad", sim.notepad.subarray(0, data.length), data);
      expectEqual('The notepad as it was read', (await toPromise(readNotepad$(sensor))).data, sim.notepad);
      expectEqual('The number of bytes outside packets', added, 0);
    },
  ],
  [
    'reaches a locked module at another address',
    ({ sim, sensor }) => expectWorking(sim, sensor),
    { password: 0x12345678, address: 0xa1b2c3d4 },
  ],
  ...[496, 512, 768].map((templateSize): Row => [
    `moves a template of ${templateSize} bytes in both directions`,
    async ({ sim, sensor }) => {
      await toPromise(writeTemplate$(sensor, { data: sim.template('cy'), slot: 7 }));
      expectEqual('The written template', sim.library.get(7), sim.template('cy'));
      expectEqual('The read template', (await toPromise(readTemplate$(sensor, { slot: 1 }))).data, sim.library.get(1));
    },
    { model: { templateSize } },
  ]),
  ...(['192x192', '256x288'] as const).map((imageSize): Row => [
    `moves an image of ${imageSize} in both directions`,
    async ({ sim, sensor }) => {
      const image = await press(sim, 'bob', captureImage$(sensor));
      expectEqual("The image's size", `${image.width}x${image.height}`, imageSize);
      await press(sim, 'ann', identify$(sensor));
      expectBob(await toPromise(identify$(sensor, { image })));
    },
    { model: { imageSize } },
  ]),
  [
    'takes a write before the last one has finished, and keeps their order',
    ({ sim, withConnection }) =>
      withConnection(async (connection) => {
        const sent = [commands.genImg, commands.templeteNum];
        const arrived$ = sim.log$.pipe(
          concatMap((entry) => (entry.type === 'command' ? [entry.name] : [])),
          take(2),
          toArray(),
        );
        const [arrived] = await Promise.all([
          within(STEP_SECONDS, 'The module did not get both commands', arrived$),
          ...sent.map((command) => write(connection, command)),
        ]);
        expectEqual('The order of the commands', arrived.join(), sent.map(({ name }) => name).join());
      }),
    { model: { whileBusy: 'queue' } },
  ],
  [
    'closes while a write is pending',
    async ({ sim, sensor, withConnection }) => {
      await withConnection((connection) => void write(connection, commands.genImg).catch(noop));
      await expectFree(sim, sensor);
    },
  ],
  [
    'frees the port when it is closed, at rest or in the middle of a transfer',
    async ({ sim, sensor: first, newSensor }) => {
      await expectWorking(sim, first);
      await first.close();
      const sensor = newSensor();
      await expectFree(sim, sensor);
      const close$ = gets$(sim, commands.upImage).pipe(tap(() => void sensor.close()));
      await expectCode('closed', merge(close$, send$(sensor, commands.upImage)));
      await sensor.close();
      await expectFree(sim, newSensor());
    },
  ],
  [
    'keeps a second sensor out',
    async ({ sim, sensor, newSensor }) => {
      await expectWorking(sim, sensor);
      await failureOf('A flow on the second sensor', toPromise(info$(newSensor())));
      await expectWorking(sim, sensor);
    },
  ],
  [
    'reports a lost port',
    async ({ sim, sensor, unplug }) => {
      const polled = within(2 * STEP_SECONDS, 'The module was not polled', gets$(sim, commands.genImg));
      await Promise.all([expectCode('disconnected', identify$(sensor)), polled.then(unplug)]);
    },
  ],
  [
    'opens again after a lost port is back',
    async ({ sim, sensor, unplug, plug }) => {
      const reaches = (state: SensorState): Promise<unknown> =>
        within(2 * STEP_SECONDS, `The sensor was not ${state}`, sensor.state$.pipe(filter((now) => now === state)));
      const replug = async (): Promise<void> => {
        await reaches('ready');
        await Promise.all([reaches('reconnecting'), unplug()]);
        await plug();
        await reaches('ready');
        sim.person.press('bob');
      };
      const [verdict] = await Promise.all([firstValueFrom(watchIdentify$(sensor)), replug()]);
      expectBob(verdict);
    },
  ],
  [
    'still receives after `setBaudRate`, if it has that',
    ({ withConnection }) =>
      withConnection(async (connection, heard$) => {
        for (const rate of [115_200, connection.baudRate ?? 57_600])
          await finished('setBaudRate', () => connection.setBaudRate?.(rate) ?? []);
        await write(connection, commands.genImg);
        await within(STEP_SECONDS, '`bytes$` gave no reply', heard$);
      }),
  ],
];

/**
 * The checks that every built-in transport passes. Each makes a simulated module, and calls `setUp` for a transport
 * that leads to it. They run on real time, and one that fails may take a minute.
 *
 * @example
 * ```ts
 * const checks = transportChecks(({ simulator }) => ({ transport: webSerial({ port: simulatedSerialPort(simulator) }) }));
 * for (const { name, run } of checks) it(name, run);
 * ```
 */
export function transportChecks(setUp: (module: FarEnd) => TransportRig | Promise<TransportRig>): Check[] {
  return ROWS.map(([name, check, module]) => ({ name, run: () => onBench(setUp, check, module) }));
}

function press<E extends { readonly type: string }>(
  sim: Simulator,
  finger: string,
  flow$: Observable<E>,
): Promise<ResultOf<E>> {
  return toPromise(flow$.pipe(sim.person.follow(finger)));
}

/** Sends a command that has no arguments, with no sensor. */
function write(connection: Connection, { opcode }: { readonly opcode: number }): Promise<unknown> {
  const packet = encodePacket({ type: 'command', address: 0xffffffff, payload: Uint8Array.of(opcode) });
  return finished('write', () => connection.write(packet));
}

/** Emits when the module gets this command. */
function gets$(sim: Simulator, { opcode }: { readonly opcode: number }): Observable<unknown> {
  return sim.log$.pipe(filter((entry) => entry.type === 'command' && entry.opcode === opcode));
}

function expectBob(verdict: Verdict): void {
  expectEqual('The matched slot', verdict.type === 'matched' ? verdict.slot : undefined, 1);
}

async function expectWorking(sim: Simulator, sensor: Sensor): Promise<void> {
  expectBob(await press(sim, 'bob', identify$(sensor)));
}

function expectFree(sim: Simulator, sensor: Sensor): Promise<void> {
  return expectWorking(sim, sensor).catch((cause: unknown) => {
    throw new Error(`After \`close\`, a new sensor could not use the port. ${SensorError.from(cause).message}`, {
      cause,
    });
  });
}

async function expectCode(code: SensorErrorCode, flow$: Observable<unknown>): Promise<void> {
  expectEqual("The flow's error", SensorError.from(await failureOf('The flow', flow$.forEach(noop))).code, code);
}
