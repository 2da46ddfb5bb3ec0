// An enrolment, a match and a stranger on the simulator. For a real module, give `createSensor` another transport,
// such as `uart({ path: '/dev/ttyUSB0' })` from 'r301t/uart', and press the fingers yourself.
import { createSensor, describePrompt } from 'r301t';
import { enrollPerson$, identifyPerson$, memoryStore } from 'r301t/people';
import { createSimulator } from 'r301t/simulator';
import { concat, defer, filter, lastValueFrom, tap } from 'rxjs';

const sim = createSimulator();
const sensor = createSensor(sim.transport);
const people = memoryStore(); // or fileStore('people.json', { create: true }) from 'r301t/people/file'

function describe(event) {
  switch (event.type) {
    case 'enrolled':
      return `✓ Enrolled ${event.person.name} in slot ${event.slot}.`;
    case 'matched':
      return `✓ Matched slot ${event.slot} with score ${event.score}. Welcome back, ${event.person.name}!`;
    case 'no-match':
      return '✗ No match. The door stays shut.';
    default:
      return `· ${describePrompt(event)}`;
  }
}

/** Runs a flow while a simulated person follows its prompts. */
function scene$(title, finger, flow$) {
  return defer(() => {
    console.log(`\n${title}`);
    return flow$.pipe(
      sim.person.follow(finger, { reactionTime: 250 }),
      filter(({ type }) => type !== 'progress'),
      tap((event) => console.log(`  ${describe(event)}`)),
    );
  });
}

console.log('r301t, on a simulated fingerprint module');
await lastValueFrom(
  concat(
    scene$('Ann enrolls her thumb.', 'ann', enrollPerson$(sensor, people, { name: 'Ann' })),
    scene$('Ann comes back.', 'ann', identifyPerson$(sensor, people)),
    scene$('A stranger tries.', 'eve', identifyPerson$(sensor, people)),
  ),
);
await sensor.close();

console.log(`
That was examples/demo.js. Next, try the command line:
  npx r301t image --sim
  npx r301t --help`);
