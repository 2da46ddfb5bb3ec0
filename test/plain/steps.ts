import type { Observable } from 'rxjs';
import { backup$, clearLibrary$, deleteSlots$, enroll$, identify$, listSlots$ } from '../../lib/index.js';
import { readTemplate$, verify$, writeTemplate$ } from '../../lib/index.js';
import type { Sensor, SensorErrorCode, SlotChoice } from '../../lib/index.js';
import type { Simulator } from '../../transports/simulator/index.js';
import type { Client } from './client.js';
import type { Gap } from './evidence.js';

/** One piece of work, in the words of both clients. */
export interface Step {
  readonly label: string;
  readonly finger?: string;
  /** A step without one is a trap for a careless client, and the SDK must always end it right. */
  readonly plain?: (client: Client) => unknown;
  readonly flow$: (sensor: Sensor) => Observable<{ readonly type: string }>;
  /** Puts the SDK's result as the plain client would. */
  readonly toValue?: (result) => unknown;
  readonly due?: unknown;
  /** The error that is a right answer. */
  readonly dueError?: SensorErrorCode;
  readonly stores?: { readonly slot: number; readonly finger: string; readonly data?: Uint8Array };
  readonly frees?: readonly number[];
  /** The slot that it names, if it must be free. */
  readonly wanted?: readonly number[];
  /** The gaps for which the SDK may refuse, and what must then work instead. */
  readonly needs?: readonly Gap[];
  readonly instead?: (gaps: readonly Gap[]) => Step;
}

export interface Scene {
  readonly sim: Simulator;
  /** The lowest slot that can be shown to be free, or else that is; any free one and any used one, if there are such. */
  readonly lowest?: number;
  readonly free?: number;
  readonly used?: number;
  /** Somebody who has never been enrolled. */
  readonly stranger: string;
}

const SLOTS: Gap[] = ['free slot', 'count too high'];
const slotOf = ({ slot }) => slot;
const isMatch = ({ type }) => type === 'matched';

/** Each makes a step, unless the library has no slot for it. */
export const STEPS: Readonly<Record<string, (scene: Scene) => Step | false>> = {
  enroll: (scene) => scene.lowest >= 0 && enroll(scene, scene.lowest, {}),
  'enroll in a free slot': (scene) => scene.free >= 0 && enroll(scene, scene.free, { slot: scene.free }),
  'enroll in a used slot': (scene) => scene.used >= 0 && trap(enroll(scene, scene.used, { slot: scene.used })),
  'enroll over a slot': (scene) => scene.used >= 0 && enroll(scene, scene.used, { slot: scene.used, overwrite: true }),
  write: (scene) => scene.lowest >= 0 && write(scene, scene.lowest, {}),
  'write to a used slot': (scene) => scene.used >= 0 && trap(write(scene, scene.used, { slot: scene.used })),
  identify: ({ sim, used }) => used >= 0 && identify(sim.whoIs(used), used),
  'identify a stranger': ({ stranger }) => identify(stranger, undefined),
  verify: ({ sim, used }) => used >= 0 && verify(sim.whoIs(used), used, true),
  'verify a stranger': ({ stranger, used }) => used >= 0 && verify(stranger, used, false),
  'verify by an empty slot': ({ sim, used, free, stranger }) =>
    free >= 0 && { ...verify(sim.whoIs(used) ?? stranger, free, false), dueError: 'slot-empty' },
  'verify by template': ({ sim, stranger }) => verifyTemplate(stranger, sim.template(stranger), true),
  'verify a stranger by template': ({ sim, stranger }) => verifyTemplate(stranger, sim.template('owner'), false),
  read: ({ sim, used }) => used >= 0 && read(used, sim.library.get(used)),
  'read an empty slot': ({ free }) => free >= 0 && { ...read(free, undefined), dueError: 'slot-empty' },
  list: ({ sim }) => ({
    label: 'list',
    plain: (client) => client.list(),
    flow$: listSlots$,
    toValue: ({ slots }) => slots,
    due: [...sim.library.keys()],
    needs: ['list', 'count too high'],
  }),
  backup: ({ sim }) => ({
    label: 'backup',
    plain: (client) => client.backup(),
    flow$: backup$,
    toValue: ({ backup }) => backup.templates.map(({ slot, data }) => [slot, data]),
    due: [...sim.library],
    needs: ['templates', 'list', 'count too high'],
  }),
  delete: ({ used }) => used >= 0 && remove(used),
  'delete an empty slot': ({ free }) => free >= 0 && remove(free),
  clear: ({ sim }) => ({
    label: 'clear',
    plain: (client) => client.clear(),
    flow$: clearLibrary$,
    frees: [...sim.library.keys()],
  }),
};

/** The plain client is told the slot, as by an owner who keeps a list. */
function enroll(scene: Scene, slot: number, options: SlotChoice): Step {
  const finger = scene.stranger;
  return {
    label: `enroll ${finger} ${JSON.stringify(options)}`,
    finger,
    plain: (client) => client.enroll(finger, slot),
    flow$: (sensor) => enroll$(sensor, options),
    toValue: slotOf,
    due: slot,
    stores: { slot, finger },
    frees: options.overwrite ? [slot] : [],
    wanted: options.slot === undefined ? undefined : [slot],
    needs: options.overwrite ? [] : SLOTS,
    instead: () => enroll(scene, slot, { slot, overwrite: true }),
  };
}

function write(scene: Scene, slot: number, options: SlotChoice & { readBack?: boolean }): Step {
  const finger = scene.stranger;
  const data = scene.sim.template(finger);
  return {
    label: `write ${finger} ${JSON.stringify(options)}`,
    plain: (client) => client.write(data, slot),
    flow$: (sensor) => writeTemplate$(sensor, { data, ...options }),
    toValue: slotOf,
    due: slot,
    stores: { slot, finger, data },
    wanted: options.slot === undefined ? undefined : [slot],
    needs: [...(options.overwrite ? [] : SLOTS), ...(options.readBack === false ? [] : ['download' as const])],
    instead: (gaps) =>
      write(scene, slot, {
        ...options,
        ...(gaps.includes('download') ? { readBack: false } : { slot, overwrite: true }),
      }),
  };
}

function trap({ label, finger, flow$, toValue, wanted, needs }: Step): Step {
  return { label, finger, flow$, toValue, wanted, needs, dueError: 'slot-occupied' };
}

function identify(finger: string, due: number | undefined): Step {
  const plain = (client: Client) => client.identify(finger);
  return { label: `identify ${finger}`, finger, plain, flow$: identify$, toValue: slotOf, due };
}

function verify(finger: string, slot: number, due: boolean): Step {
  return {
    label: `verify ${finger} against slot ${slot}`,
    finger,
    plain: (client) => client.verify(finger, slot),
    flow$: (sensor) => verify$(sensor, { slot }),
    toValue: isMatch,
    due,
  };
}

function verifyTemplate(finger: string, template: Uint8Array, due: boolean): Step {
  return {
    label: `verify ${finger} against ${due ? 'their' : "another's"} template`,
    finger,
    plain: (client) => client.verifyTemplate(finger, template),
    flow$: (sensor) => verify$(sensor, { template }),
    toValue: isMatch,
    due,
    needs: ['download', 'comparison'],
  };
}

function read(slot: number, due: Uint8Array | undefined): Step {
  return {
    label: `read slot ${slot}`,
    plain: (client) => client.read(slot),
    flow$: (sensor) => readTemplate$(sensor, { slot }),
    toValue: ({ data }) => data,
    due,
    needs: ['templates'],
  };
}

function remove(slot: number): Step {
  return {
    label: `delete ${slot}`,
    plain: (client) => client.remove(slot),
    flow$: (sensor) => deleteSlots$(sensor, { slots: [slot] }),
    frees: [slot],
  };
}
