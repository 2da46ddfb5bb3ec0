import type { Request } from '../protocol/command.js';
import type { SystemParameters } from '../protocol/parameters.js';
import type { Line } from './line.js';
import { Uploads } from './uploads.js';

/** Holds only until the handshake, which every flow waits for. */
const UNKNOWN = { capacity: 0, securityLevel: 0, address: 0, packetSize: 0, baudRate: 0 };

/** What the link has learnt about the module since the port was opened. The next one may be another module. */
export class Session {
  /** From the last resynchronisation. */
  parameters: Omit<SystemParameters, 'status' | 'systemId'> = UNKNOWN;
  /** Whether the handshake is complete. */
  ready = false;
  /** Why the password is to be verified: the user gave one, or the module asked. */
  verify: 'given' | 'demanded' | undefined;
  /** A command whose reply may still come. */
  owed: Request | undefined;
  /** Whether ReadIndexTable has turned out to be missing. */
  lacksIndex = false;
  /** Whether a template that fills the connection's `templateLimit` has been shown to be whole. */
  templateLimitProven = false;
  /** A pause between data packets that this module has turned out to need. */
  packetPause = 0;
  readonly uploads: Uploads;

  constructor(readonly line: Line) {
    this.uploads = new Uploads(line.connection.imageDepth);
  }
}
