import { createSimulator } from '../../../transports/simulator/index.js';
import { expectError } from './host.js';

describe('simulator: bad arguments', () => {
  const sim = createSimulator({ capacity: 10 });
  const untyped = <T>(value: unknown) => value as T;

  for (const [message, action] of Object.entries({
    '`options` must be an object': () => createSimulator(untyped(null)),
    '`options` has no `enroled`': () => createSimulator(untyped({ enroled: ['ann'] })),
    '`options.baudRate` must be one of 9600, 19200': () => createSimulator({ baudRate: 14400 }),
    '`options.password` must be a whole number': () => createSimulator({ password: -1 }),
    '`options.timing` must be': () => createSimulator(untyped({ timing: 'fast' })),
    '`timing` has no `search`': () => createSimulator(untyped({ timing: { search: 1 } })),
    '`model.templateSize` must be': () => createSimulator({ model: { templateSize: 10 } }),
    '`options.model` must be an object, or one of r301t, r307': () => createSimulator(untyped({ model: 'toString' })),
    '`model.lacks` has no `Save`': () => createSimulator(untyped({ model: { lacks: { Save: 1 } } })),
    '`model.lacks.Match` must be a confirmation code': () => createSimulator({ model: { lacks: { Match: 256 } } }),
    '`model.presses` must be a whole number from 2 to 2': () => createSimulator({ model: { presses: 4 } }),
    '`options.securityLevel` must be a whole number from 1 to 5': () => createSimulator({ securityLevel: 6 }),
    '`on` must be': () => sim.sunlight(untyped(1)),
    '`faults.rate` must be a number from 0 to 1': () => createSimulator(untyped({ faults: {} })),
    '`slot` must be a whole number from 0 to 0': () => createSimulator({ capacity: 1, enrolled: ['ann', 'bob'] }),
    '`slot` must be a whole number from 0 to 9': () => sim.enroll(1.5, 'ann'),
    'Slot 3 holds nothing': () => sim.damage(3),
    '`name` must be a name': () => sim.person.press(''),
    '`ms` must be': () => sim.person.tap('ann', NaN),
    '`options.imageDepth` must be one of 4, 8': () => sim.connect(untyped({ imageDepth: 16 })),
    '`kind` must be one of "lost"': () => sim.faults.inject(untyped('gone')),
    'can suffer `echo`': () => sim.faults.inject('echo', { packet: 'reply' }),
  })) {
    it(`says ${message}`, () => expectError(action, 'invalid-argument', message));
  }
});
