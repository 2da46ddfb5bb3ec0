import { DEAF, onlyAnnounced, type LineTest } from '../link/index.js';
import { hex } from '../protocol/bytes.js';
import { WAKE_IT } from '../protocol/error.js';
import { NAME_THE_MODEL } from '../protocol/model.js';

/** A module answers within a millisecond or two, and a USB adapter adds up to 16. */
const SLOW_MS = 40;
const OWN_RATE =
  "An adapter that keeps its own rate, such as an Arduino, must be set to the module's, which a failed `--fast` leaves at 115200.";

/** One thing that a diagnosis found. */
export interface Finding {
  /** For programs. Later versions may add codes. */
  readonly code:
    | 'working'
    | 'other-baud-rate'
    | 'locked'
    | 'wrong-sensor'
    | 'needs-model'
    | 'port-shared'
    | 'poor-line'
    | 'slow'
    | 'rates-skipped'
    | 'other-address'
    | 'echo'
    | 'deaf'
    | 'noise'
    | 'silence';
  /** What was found. */
  readonly message: string;
  /** What to do next. */
  readonly hint: string;
}

function speed(baudRate: number | undefined): string {
  return baudRate === undefined ? '' : ` at ${baudRate} baud`;
}

export function working(baudRate: number | undefined): Finding {
  return {
    code: 'working',
    message: `A module answers${speed(baudRate)} and takes commands.`,
    hint: 'Enroll a finger to try it.',
  };
}

export function otherBaudRate(found: number, asked: number): Finding {
  return {
    code: 'other-baud-rate',
    message: `The module runs at ${found} baud, and the port was opened at ${asked}.`,
    hint: `Connect at ${found} baud.`,
  };
}

export function needsModel(refusal: number, baudRate: number | undefined): Finding {
  return {
    code: 'needs-model',
    message: `A module answers${speed(baudRate)}, but meets ReadSysPara with code ${hex(refusal)} and no settings.`,
    hint: NAME_THE_MODEL,
  };
}

/** What the host's side of the line does, whether or not a module answered. */
export function hostFindings({ interference, skipped }: LineTest): Finding[] {
  const shared: Finding = {
    code: 'port-shared',
    message: 'Something else uses this port.',
    hint: interference ?? '',
  };
  const rates: Finding = {
    code: 'rates-skipped',
    message: `The port cannot run at ${skipped.join(', ')} baud, so the module was not looked for there.`,
    hint: 'If it may have been set to such a speed, try another adapter.',
  };
  return [...(interference === undefined ? [] : [shared]), ...(skipped.length > 0 ? [rates] : [])];
}

/** What the line did while the module answered, or failed to. */
export function lineFindings(
  { noise, echoes }: LineTest,
  { failed, sent, latency }: Required<LineTest>['found'],
): Finding[] {
  const slow: Finding = {
    code: 'slow',
    message: `The line is slow: a reply takes ${Math.round(latency)} ms longer than its bytes need.`,
    hint: 'A network or radio link does this. Everything works, but takes longer, and a quick tap may be missed.',
  };
  const poor: Finding = {
    code: 'poor-line',
    message: `${failed} of ${sent} commands got no good reply.`,
    hint: 'Shorten the cable, keep it away from motors and relays, check the ground and the power, or lower the baud rate.',
  };
  const noisy: Finding = {
    code: 'noise',
    message: `${noise} stray bytes came between the replies.`,
    hint: 'They are skipped. Some modules print debug text; otherwise check the ground and the shielding.',
  };
  const echo: Finding = {
    code: 'echo',
    message: 'The commands come back as an echo, besides the replies.',
    hint: 'It is skipped. A half-duplex adapter does this; otherwise look for a bridge between TX and RX.',
  };
  return [failed > 0 && poor, latency > SLOW_MS && slow, failed === 0 && noise > 0 && noisy, echoes > 0 && echo].filter(
    (finding) => finding !== false,
  );
}

/** Why no module answered at any speed, from what came instead. */
export function absence(test: LineTest): Finding {
  const { noise, echoes, foreignAddress: address, whySilent } = test;
  const anyRate = test.isFixed ? '' : ' at any baud rate';
  if (address !== undefined) {
    const message = `A module answers from address ${hex(address, 8)}, which is not the one in use.`;
    return { code: 'other-address', message, hint: `Connect with address ${hex(address, 8)}.` };
  }
  if (echoes > 0) {
    return {
      code: 'echo',
      message: 'Only an echo of the commands comes back.',
      hint: 'TX is joined to RX, or a login console owns this port. Part the wires, or turn the serial console off.',
    };
  }
  if (onlyAnnounced(test))
    return {
      code: 'deaf',
      message: 'A module sends its power-on byte, so it speaks, but it hears no command.',
      hint: DEAF,
    };
  if (noise > 0) {
    return {
      code: 'noise',
      message: `Bytes come back, but no packet${anyRate}.`,
      hint:
        whySilent ??
        `Check the common ground and that the levels are TTL, not RS-232. Another kind of device may be on this port. ${WAKE_IT} ${OWN_RATE}`,
    };
  }
  return {
    code: 'silence',
    message: `Nothing comes back${anyRate}.`,
    hint:
      whySilent ??
      `Check the power against the module's data sheet, that TX goes to RX and RX to TX, and the ground. ${WAKE_IT} ${OWN_RATE} A module with another address is silent too.`,
  };
}
