// Runs in the page before the app. It gives `navigator.serial` one adapter, with a simulated module behind it.
import { createSimulator, simulatedSerialPort, type Simulator, type SimulatorOptions } from 'r301t/simulator';

export interface Bench {
  readonly sim: Simulator;
  /** The name of every command that the module has run. */
  readonly commands: string[];
  /** Whether the user closes the port chooser without choosing. */
  declines: boolean;
  isOpen(): boolean;
  unplug(): void;
  /** As in a browser, the adapter comes back as a new object. */
  plug(): void;
}

declare global {
  var bench: Bench;
  var benchModule: SimulatorOptions;
}

const sim = createSimulator({ enrolled: ['Ann', 'Bob'], ...benchModule });
const adapter = () =>
  Object.assign(simulatedSerialPort(sim), { getInfo: () => ({ usbVendorId: 0x1a86, usbProductId: 0x7523 }) });
let ports = [adapter()];

globalThis.bench = {
  sim,
  commands: [],
  declines: false,
  isOpen: () => ports.some((port) => port.readable !== null),
  unplug() {
    ports = [];
    sim.unplug();
  },
  plug() {
    sim.plug();
    ports = [adapter()];
  },
};
sim.log$.subscribe((entry) => {
  if (entry.type === 'command') bench.commands.push(entry.name);
});

Object.defineProperty(navigator, 'serial', {
  value: {
    getPorts: async () => ports,
    requestPort: async () => {
      if (!navigator.userActivation.isActive) throw new DOMException('It needs a user gesture.', 'SecurityError');
      if (bench.declines) throw new DOMException('No port selected by the user.', 'NotFoundError');
      return ports[0];
    },
  },
});
