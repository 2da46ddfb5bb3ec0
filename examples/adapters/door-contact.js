// Reports a door that is held open. Its contact connects GPIO22 to ground while the door is closed.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

const COMMAND = process.env.DOOR_CONTACT_COMMAND || 'gpiomon --bias pull-up --debounce-period 20ms GPIO22';
const SECONDS = Number(process.env.HELD_OPEN_SECONDS || 30);
if (!(SECONDS > 0 && SECONDS <= 86_400)) throw new Error('HELD_OPEN_SECONDS must be above 0, and at most 86400.');

export default async function doorContact(door) {
  const input = spawn(`exec ${COMMAND}`, { shell: true, stdio: ['ignore', 'pipe', 'inherit'] });
  door.events$.subscribe({ complete: () => input.kill() });

  let timer;
  const heldOpen = () => door.report('held-open', `The door has been open for over ${SECONDS} s.`);
  createInterface(input.stdout).on('line', (edge) => {
    clearTimeout(timer);
    if (/falling/i.test(edge)) door.report('held-open', undefined);
    else timer = setTimeout(heldOpen, SECONDS * 1000);
  });

  const [status, signal] = await once(input, 'close').finally(() => clearTimeout(timer));
  throw new Error(`The command that reads the contact ended with ${signal ?? `status ${status}`}.`);
}
