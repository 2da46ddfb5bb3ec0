// Unlocks the door when someone presses a button that connects GPIO27 to ground.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

const COMMAND = process.env.EXIT_BUTTON_COMMAND || 'gpiomon --bias pull-up --debounce-period 20ms GPIO27';

export default async function exitButton(door) {
  const input = spawn(`exec ${COMMAND}`, { shell: true, stdio: ['ignore', 'pipe', 'inherit'] });
  door.events$.subscribe({ complete: () => input.kill() });

  const refused = ({ code, message }) => {
    // `busy` only means that the lock is open already.
    if (code !== 'busy') door.note(`The exit button was pressed. ${message}`);
  };
  createInterface(input.stdout).on('line', (edge) => {
    if (/falling/i.test(edge)) door.requests.unlock({}, 'exit-button').subscribe({ error: refused });
  });

  const [status, signal] = await once(input, 'close');
  throw new Error(`The command that reads the button ended with ${signal ?? `status ${status}`}.`);
}
