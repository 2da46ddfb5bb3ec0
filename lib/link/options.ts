import * as t from 'io-ts';
import type { SchedulerLike } from 'rxjs';
import {
  checkedOptions,
  Duration,
  Flag,
  integer,
  Method,
  oneOf,
  orThrow,
  Patience,
  rule,
  Uint32,
} from '../protocol/check.js';
import type { CommandTraits } from '../protocol/command.js';
import { MODELS, OwnModel, type Model, type ModelName } from '../protocol/model.js';
import { DEFAULT_ADDRESS } from '../protocol/packet.js';
import { parseSecret, type Pairing } from '../protocol/pairing.js';

/** How long a sensor waits, in milliseconds. */
export interface Timeouts {
  /** For the person, at each step. The default is 10,000, and `Infinity` waits for ever. */
  readonly finger?: number | undefined;
  /** For the module's reply: one time for all commands, or times by the manual's name, such as `{ Search: 8000 }`. */
  readonly command?: number | Readonly<Record<string, number>> | undefined;
  /**
   * How long a flow waits while others use the sensor. By default it gives up only after 60,000 ms in which nothing
   * ahead of it made progress. A value of your own counts from subscription, and `Infinity` waits for ever.
   */
  readonly lock?: number | undefined;
  /**
   * For your own code, after which it fails with `callback-timeout`. By default a store's `load` gets 10,000 ms, `accept`
   * 15,000, a store's `update` 20,000 and `commit` 25,000. `Infinity` waits for ever.
   */
  readonly callback?: number | undefined;
}

/** What `createSensor` takes. */
export interface SensorOptions {
  /** The model, by name or as a row of your own. The default, `r301t`, serves most siblings too. */
  readonly model?: ModelName | Model | undefined;
  /** The module's address. The default is `0xffffffff`. */
  readonly address?: number | undefined;
  /** The module's password. With none, a locked module is offered the two factory values. */
  readonly password?: number | undefined;
  /** The secret from `pair$`. With it, any other module gives `wrong-sensor`. */
  readonly pairing?: string | undefined;
  /** How long to wait. */
  readonly timeouts?: Timeouts | undefined;
  /** Milliseconds between the data packets of a download, for modules that cannot keep up. The default is 0. */
  readonly packetPause?: number | undefined;
  /**
   * Whether to keep working in sunlight, where the glass never reads empty. Once it has not cleared for 3 s, an image
   * without features counts as a lift, and a watcher searches again. The default is true. It gives a stranger more tries.
   */
  readonly sunlight?: boolean | undefined;
  /** The clock for all timers. The default is the transport's, or else real time. */
  readonly scheduler?: SchedulerLike | undefined;
  /**
   * For framework bindings. It is called for each event, error and completion of a flow or of `state$`, and must call
   * `notify` at once. `r301t/angular` uses it to enter Angular's zone.
   */
  readonly deliver?: ((notify: () => void) => void) | undefined;
}

export interface Options {
  readonly model: Model;
  readonly address: number;
  readonly password: number | undefined;
  readonly pairing: Pairing | undefined;
  readonly packetPause: number;
  readonly sunlight: boolean;
  readonly fingerTimeout: number;
  readonly lockTimeout: number | undefined;
  readonly callbackTimeout: number | undefined;
  readonly deliver: SensorOptions['deliver'];
  readonly timeoutOf: (command: CommandTraits) => number;
}

const PerCommand = rule(
  `${Duration.name}, or such numbers by command name`,
  (value): value is NonNullable<Timeouts['command']> =>
    (t.UnknownRecord.is(value) ? Object.values(value) : [value]).every(Duration.is),
);
const Named = t.type({ model: oneOf(Object.keys(MODELS) as ModelName[]) });
const Codec = t.partial({
  model: OwnModel,
  address: Uint32,
  password: Uint32,
  pairing: rule('a string', t.string.is),
  packetPause: integer(0, 1000),
  sunlight: Flag,
  deliver: Method,
  scheduler: rule('an RxJS scheduler', t.type({ schedule: Method }).is),
  timeouts: t.partial({ finger: Patience, lock: Patience, callback: Patience, command: PerCommand }, 'an object'),
});

export function withDefaults(options: SensorOptions): Options {
  // An unknown name is left for the codec to refuse.
  const name = Named.is(options) ? options.model : undefined;
  const {
    model = MODELS.r301t,
    address = DEFAULT_ADDRESS,
    password,
    pairing,
    packetPause = 0,
    sunlight = true,
    timeouts = {},
  } = checkedOptions(Codec, name ? { ...options, model: MODELS[name] } : options);
  const { finger = 10_000, lock, callback, command } = timeouts;
  // Both the manual's `Search` and the table's `search` name the command.
  const byName = new Map(
    Object.entries(typeof command === 'object' ? command : {}).map(([name, ms]) => [name.toLowerCase(), ms]),
  );
  return {
    model,
    address,
    password,
    pairing: pairing === undefined ? undefined : orThrow(parseSecret(pairing)),
    packetPause,
    sunlight,
    fingerTimeout: finger,
    lockTimeout: lock,
    callbackTimeout: callback,
    deliver: options.deliver,
    timeoutOf: ({ name, timeout }) =>
      typeof command === 'number' ? command : (byName.get(name.toLowerCase()) ?? timeout),
  };
}
