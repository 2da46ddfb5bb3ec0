import { createSimulator } from 'r301t/simulator';

const PRESS_MS = 800;
const SCENE_MS = 2000;

/** Returns the transport to a simulated module, at which the same few things happen over and over. */
export function simulateVisitors() {
  const sim = createSimulator({ enrolled: ['Ann', 'Bob'] });
  const visit = (name) => [`${name} presses a finger.`, () => sim.person.tap(name, PRESS_MS)];
  const scenes = [
    visit('Ann'),
    ['The cable comes out.', () => sim.unplug()],
    ['The cable goes back in.', () => sim.plug()],
    visit('Bob'),
    ...Array(3).fill(visit('A stranger')),
  ];

  let turn = 0;
  // The visitors do not keep the process alive once the controller has stopped.
  setInterval(() => {
    const [caption, act] = scenes[turn++ % scenes.length];
    console.log(`\n${caption}`);
    act();
  }, SCENE_MS).unref();
  return sim.transport;
}
