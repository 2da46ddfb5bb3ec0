import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const USAGE = `Usage: node examples/node-events/main.js --sensor PORT|usb|sim [--people FILE] [--log FILE]

  --sensor   a serial port such as /dev/ttyUSB0, "usb" for the module's own USB port, or "sim" for the simulator
  --people   the file of people who may enter. Without it, every finger in the module opens the door.
  --log      the file that events are added to (default: door.log beside this program, or door-sim.log)

R301T_PASSWORD (in hex) and R301T_PAIRING in the environment give the module's password and pairing secret.`;

/** Secrets come from the environment, because other users of the machine can see a command line. */
export function readOptions() {
  const { values } = parseArgs({
    options: {
      sensor: { type: 'string' },
      people: { type: 'string' },
      log: { type: 'string' },
      help: { type: 'boolean' },
    },
  });
  if (values.help || !values.sensor) throw new Error(USAGE);
  // Simulated visitors stay out of a real door's record.
  const log =
    values.log ?? fileURLToPath(new URL(values.sensor === 'sim' ? 'door-sim.log' : 'door.log', import.meta.url));
  const { R301T_PASSWORD: password, R301T_PAIRING: pairing } = process.env;
  // An empty variable is an error and not "no secret", so that a slip in a unit file cannot turn pairing off.
  return {
    sensor: values.sensor,
    people: values.people,
    log,
    secrets: { password: password === undefined ? undefined : readHex(password), pairing },
  };
}

function readHex(text) {
  if (!/^(0x)?[\da-f]{1,8}$/i.test(text)) throw new Error('R301T_PASSWORD must be 1 to 8 hex digits.');
  return parseInt(text, 16);
}
