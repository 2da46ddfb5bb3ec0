import { asyncScheduler, Subject } from 'rxjs';
import { SensorError } from '../../lib/protocol/error.js';
import { Board } from './board.js';
import { Flag, integer } from '../../lib/protocol/check.js';
import { check } from './check.js';
import { createFaults } from './faults/injector.js';
import { Clock } from './line/clock.js';
import { createTransport } from './line/transport.js';
import type { LogEntry } from './log.js';
import { glassSizeOf, modelWith } from './model.js';
import { checkLacks, TIMED_COMMANDS } from './module/execute.js';
import { Firmware } from './module/firmware.js';
import { loadFlash, saveFlash } from './module/flash-file.js';
import { contentOf, Flash } from './module/flash.js';
import { factorySettings } from './module/settings.js';
import { NAMED_MODELS } from './named-models.js';
import { checkOptions, type SimulatorOptions } from './options.js';
import { createPerson } from './person.js';
import { fingerName, templateOf } from './prints/template.js';
import { Random } from './random.js';
import type { Simulator } from './simulator.js';
import { moduleTimes } from './timing.js';
import { touchPin$ } from './touch-pin.js';
import { createTwin } from './twin.js';

/**
 * Makes a simulated module, powered and ready. It sets no timer while nothing happens, so it needs no closing.
 * Throws `invalid-argument` for a bad option, and `invalid-file` for a bad `flash` or report.
 *
 * @example
 * ```ts
 * const sim = createSimulator({ enrolled: ['ann'] });
 * identify$(createSensor(sim.transport)).pipe(sim.person.follow('ann')).subscribe(console.log);
 * ```
 */
export function createSimulator(options: SimulatorOptions = {}): Simulator {
  const { like, ...own } = checkOptions(options);
  return like === undefined ? create(own) : createTwin(like, own, createSimulator);
}

function create(options: Omit<SimulatorOptions, 'like'>): Simulator {
  const {
    scheduler = asyncScheduler,
    seed = 1,
    timing = 'realistic',
    enrolled = [],
    flash: saved,
    capacity,
    model: chosen = 'r301t',
    faults: randomFaults,
    ...settings
  } = options;
  const { capacity: modelCapacity = 1700, ...named } = typeof chosen === 'string' ? NAMED_MODELS[chosen] : {};
  const model = modelWith(typeof chosen === 'string' ? named : chosen);
  checkLacks(model);
  const timeOf = moduleTimes(timing, model.slow, TIMED_COMMANDS);
  const flash =
    saved === undefined
      ? new Flash(capacity ?? modelCapacity, factorySettings(model))
      : loadFlash(saved, model.templateSize, capacity);
  const levels = integer(1, model.securityLevels);
  if (!levels.is(flash.settings.securityLevel)) {
    const cause = `\`settings.securityLevel\` must be ${levels.name}`;
    throw new SensorError('invalid-file', `The saved flash cannot be used: ${cause}.`);
  }
  flash.configure(settings);
  check('options.securityLevel', flash.settings.securityLevel, levels);

  // Each part draws its own numbers, so that adding a fault does not change how a finger lands.
  const randomFor = (part: string): Random => new Random(`${part} ${seed}`);
  const entries = new Subject<LogEntry>();
  const log = (entry: LogEntry): void => entries.next(entry);
  const clock = new Clock(scheduler);
  const { person, glass } = createPerson(randomFor('person'), scheduler);
  const { faults, disturb } = createFaults(randomFor('faults'), clock, log);
  const firmware = new Firmware({ model, flash, glass, clock, timeOf, log, random: randomFor('module') });
  const board = new Board({ clock, firmware, disturb, paced: timing !== 'instant', random: randomFor('line') });
  const touch$ = touchPin$(glass, model, scheduler);
  const slots = integer(0, flash.capacity - 1);

  const simulator: Simulator = {
    transport: createTransport(board, touch$, scheduler, {}),
    connect: (wiring = {}) => createTransport(board, touch$, scheduler, wiring),
    person,
    touch$,
    faults,
    log$: entries.asObservable(),
    get library() {
      return flash.snapshot();
    },
    get settings() {
      return { ...flash.settings, baudRate: firmware.baudRate, stored: { ...flash.settings } };
    },
    get notepad() {
      return flash.notepad.slice();
    },
    get light() {
      return firmware.light;
    },
    sunlight(on) {
      check('on', on, Flag);
      glass.sunlit = on;
    },
    enroll(slot, name) {
      check('slot', slot, slots);
      flash.store(slot, simulator.template(name));
    },
    template(name) {
      check('name', name, fingerName);
      return templateOf(name, glassSizeOf(model), model);
    },
    whoIs(slot) {
      const template = flash.templates.get(slot);
      return template && contentOf(template).finger;
    },
    damage(slot) {
      check('slot', slot, slots);
      if (!flash.templates.has(slot))
        throw new SensorError('invalid-argument', `Slot ${slot} holds nothing to damage.`);
      flash.damaged.add(slot);
    },
    saveFlash: () => saveFlash(flash),
    restart: () => board.restart(),
    powerOff: () => board.powerOff(),
    powerOn: () => board.powerOn(),
    unplug: () => board.unplug(),
    plug: () => board.plug(),
  };

  for (const [slot, name] of Object.entries(enrolled)) simulator.enroll(Number(slot), name);
  if (randomFaults) faults.random(randomFaults);
  return simulator;
}
