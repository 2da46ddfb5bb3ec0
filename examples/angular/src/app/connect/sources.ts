import type { SensorOptions } from 'r301t';
import { webSerial } from 'r301t/web-serial';
import { catchError, defer, EMPTY, map, type Observable } from 'rxjs';
import type { Source } from '../sensor-service';

/** The simulator is loaded on demand, so that it costs a user with a real module nothing. */
export function simulator$(): Observable<Source> {
  return defer(() => import('r301t/simulator')).pipe(
    map(({ createSimulator }) => createSimulator({ enrolled: ['Ann', 'Bob'] })),
    map(({ transport, person }) => ({ name: 'Simulator', transport, person })),
  );
}

/** Opens the browser's port chooser, so subscribe within a click. It emits nothing if no port is chosen. */
export function serialPort$(baudRate: number, options: SensorOptions): Observable<Source> {
  return defer(() => navigator.serial.requestPort()).pipe(
    catchError((error: unknown) => {
      if (error instanceof DOMException && error.name === 'NotFoundError') return EMPTY;
      throw error;
    }),
    map((port) => ({ name: 'Web Serial', transport: webSerial({ port: () => find(port), baudRate }), options })),
  );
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
