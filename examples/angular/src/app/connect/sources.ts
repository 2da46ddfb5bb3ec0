import { emptyRoster, type Member } from 'r301t/people';
import type { Simulator } from 'r301t/simulator';
import { webSerial } from 'r301t/web-serial';
import { browserStore } from '../people/browser-store';
import type { Source } from '../source';

const FLASH = 'r301t-console/simulator-flash';

/**
 * The simulator is loaded on demand, so that it costs a user with a real module nothing. It has a roster of its own, so
 * that its fingers never reach a real module. Its slots last from one visit to the next, as a real module's do.
 */
export async function simulator(): Promise<Source> {
  const { createSimulator } = await import('r301t/simulator');
  let sim: Simulator;
  try {
    const flash = localStorage.getItem(FLASH);
    sim = createSimulator(flash === null ? { enrolled: ['Ann', 'Bob'] } : { flash });
  } catch {
    // The people are not lost with a damaged flash, since the sync writes them again.
    sim = createSimulator();
  }
  sim.log$.subscribe(({ type }) => {
    if (type === 'store' || type === 'delete') localStorage.setItem(FLASH, sim.saveFlash());
  });
  const finger = { id: 'ann-1', label: 'finger 1', template: sim.template('Ann'), copies: [] };
  const store = browserStore('simulator', {
    ...emptyRoster(),
    people: [{ id: 'ann', name: 'Ann', fingers: [finger] }],
  });
  return { name: 'Simulator', transport: sim.transport, store, person: sim.person };
}

/** Whether this is the person whom the simulator starts with, unchanged. */
export function isDemo({ id, name, fingers, accessRules }: Member): boolean {
  return id === 'ann' && name === 'Ann' && fingers.length === 1 && !accessRules;
}

/** Opens the browser's port chooser, so call it within a click. It gives nothing if no port is chosen. */
export async function serialPort(baudRate: number, options: Source['options']): Promise<Source | undefined> {
  try {
    const port = await navigator.serial.requestPort();
    const transport = webSerial({ port: () => find(port), baudRate });
    return { name: 'Web Serial', transport, store: browserStore('serial'), options };
  } catch (error) {
    if (error instanceof DOMException && error.name === 'NotFoundError') return undefined;
    throw error;
  }
}

/** A replugged adapter comes back as a new object. With two of its kind, there is no telling which it is. */
async function find(chosen: SerialPort): Promise<SerialPort | undefined> {
  const ports = await navigator.serial.getPorts();
  if (ports.includes(chosen)) return chosen;
  const alike = ports.filter((port) => kindOf(port) === kindOf(chosen));
  return alike.length === 1 ? alike[0] : undefined;
}

function kindOf(port: SerialPort): string {
  const { usbVendorId, usbProductId } = port.getInfo();
  return `${usbVendorId}:${usbProductId}`;
}
