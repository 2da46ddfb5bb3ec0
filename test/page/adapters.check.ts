import { writeFileSync } from 'node:fs';
import { usePages } from './doors.js';

const PROBLEM = 'The cat flap is <b>stuck</b>.';
const NOTE = 'The bell rang.';

describe("the page, with a user's adapter", () => {
  const { cli, open } = usePages();

  it('shows its note, and the message of a problem whose code it does not know', async () => {
    writeFileSync(
      cli.path('flap.mjs'),
      `let isStuck = false;
       export default (door) => void process.on('SIGUSR2', () => {
         isStuck = !isStuck;
         door.report('flap-stuck', isStuck ? '${PROBLEM}' : undefined);
         if (isStuck) door.note('${NOTE}');
       });`,
    );
    const { door, me } = await open({ more: ['--adapter', 'flap.mjs'] });
    await me.sees('The door is working');
    door.signal('SIGUSR2');
    for (const text of ['The door needs attention', PROBLEM, NOTE]) await me.sees(text);

    door.signal('SIGUSR2');
    await me.sees('The door is working');
    await me.seesNo(PROBLEM);
    await me.go('History');
    for (const text of ['Save as CSV', PROBLEM, NOTE]) await me.sees(text);
  });
});
