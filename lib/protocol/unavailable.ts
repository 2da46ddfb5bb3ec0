import { SensorError, type SensorErrorDetails } from './error.js';

/** This process cannot do it, whatever the module does. So neither a watcher nor a door tries again. */
export class Unavailable extends SensorError {
  constructor(message: string, details: SensorErrorDetails) {
    super('unsupported', message, details);
  }
}
