// An enrolment, a match and a stranger on the simulator. For a real module, give `createSensor` another transport,
// such as `uart({ path: '/dev/ttyUSB0' })` from 'r301t/uart', and press the fingers yourself.
import { createSensor, enroll$, identify$ } from 'r301t';
import { createSimulator } from 'r301t/simulator';
import { concat, defer, lastValueFrom, tap } from 'rxjs';

const sim = createSimulator();
const sensor = createSensor(sim.transport);

function describe(event) {
  switch (event.type) {
    case 'place-finger':
      return '· Place your finger on the sensor.';
    case 'captured':
      return '· Got it.';
    case 'lift-finger':
      return '· Lift your finger.';
    case 'retry':
      return `· Try again (${event.reason}).`;
    case 'enrolled':
      return `✓ Enrolled in slot ${event.slot}.`;
    case 'matched':
      return `✓ Matched slot ${event.slot} with score ${event.score}. Welcome back!`;
    case 'no-match':
      return '✗ No match. The door stays shut.';
  }
}

/** Runs a flow while a simulated person follows its prompts. */
function scene$(title, finger, flow$) {
  return defer(() => {
    console.log(`\n${title}`);
    return flow$.pipe(
      sim.person.follow(finger, { reactionTime: 250 }),
      tap((event) => console.log(`  ${describe(event)}`)),
    );
  });
}

console.log('r301t, on a simulated fingerprint module');
await lastValueFrom(
  concat(
    scene$('Ann enrolls her thumb.', 'ann', enroll$(sensor)),
    scene$('Ann comes back.', 'ann', identify$(sensor)),
    scene$('A stranger tries.', 'eve', identify$(sensor)),
  ),
);
await sensor.close();

console.log(`
That was examples/demo.js. Next, try the command line:
  npx r301t image --sim
  npx r301t --help`);
