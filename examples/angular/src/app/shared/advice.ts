import type { SensorError, SensorErrorCode } from 'r301t';

const CHECK_THE_CABLE = 'Check the cable and the power.';
const CHECK_THE_PASSWORD = "Connect with the module's password, which is up to 8 hex digits.";
const CHECK_THE_MODEL = 'Check the model that you chose when connecting.';

const ADVICE: Partial<Record<SensorErrorCode, string>> = {
  'port-not-found': CHECK_THE_CABLE,
  disconnected: CHECK_THE_CABLE,
  'line-fault': CHECK_THE_CABLE,
  'buffer-lost': CHECK_THE_CABLE,
  'no-response':
    'Check the wiring (TX to RX, RX to TX, a common ground), the power, the baud rate and the model. If the module is asleep or busy, try a finger on the glass, then a power cycle.',
  'port-busy': 'Close the other tab or program that has the port. On Linux, join the dialout group.',
  'permission-denied': 'Open this page over HTTPS or from localhost, and choose the port again.',
  'password-required': CHECK_THE_PASSWORD,
  'wrong-password': CHECK_THE_PASSWORD,
  'finger-timeout': 'Start again, and follow the prompts.',
  'bad-scan': 'Clean the sensor, then press the same finger flat and hold it still.',
  'slot-empty': 'If it is still listed, it is damaged. Delete that slot under Library, and enroll the finger again.',
  'damaged-slot': 'Delete that slot under Library, and enroll the finger again.',
  'library-full': 'Remove someone, or delete a slot that has no name.',
  'already-enrolled': 'Use another finger, or first remove that person or delete that slot.',
  'name-taken': 'Choose another name.',
  'invalid-file': 'Choose a file that Back up saved, or another copy of it.',
  refused: CHECK_THE_MODEL,
  unsupported: `${CHECK_THE_MODEL} A module that keeps its templates to itself, as a Hi-Link does, cannot have people here: connect another.`,
};

/** What to try on this page. An error's own `hint` may name an option or a command, which the page lacks. */
export function adviceFor({ code, hint }: SensorError): string {
  const model = /--model (\w+)/.exec(hint)?.[1]?.toUpperCase();
  return model ? `An ${model} does this. Connect again, with ${model} as the model.` : (ADVICE[code] ?? '');
}
