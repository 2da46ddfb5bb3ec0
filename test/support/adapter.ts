import { defer, map } from 'rxjs';
import { createSensor } from '../../lib/index.js';

/** A sensor whose connection to the simulator has some other members. */
export const changed = ({ transport }, change, options = {}) =>
  createSensor(
    {
      ...transport,
      open: (...args) =>
        defer(() => transport.open(...args)).pipe(map((connection) => ({ ...connection, ...change(connection) }))),
    },
    options,
  );
