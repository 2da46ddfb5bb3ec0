import { of, Subscription, type Observable } from 'rxjs';
import { concatBytes, viewOf } from '../../../lib/protocol/bytes.js';
import type { Endpoints, UsbFunction } from './endpoints.js';
import { MAX_TRANSFER, type RawModule } from './raw-module.js';

const ascii = (text: string): Uint8Array => new TextEncoder().encode(text);

const [VENDOR_READ, VENDOR_WRITE] = [0x85, 0x86];
const [RESET, GET_MAX_LUN] = [0xff, 0xfe];
/** Enough SCSI for an operating system to see a drive with no medium: INQUIRY and REQUEST SENSE. */
const DRIVE_ANSWERS = new Map([
  [0x12, concatBytes([Uint8Array.of(0, 0x80, 2, 2, 31, 0, 0, 0), ascii('r301t   Simulator       1.0 ')])],
  [0x03, Uint8Array.of(0x70, 0, 2, 0, 0, 0, 0, 10, 0, 0, 0, 0, 0x3a, 0, 0, 0, 0, 0)],
]);

interface CommandBlock {
  readonly tag: Uint8Array;
  readonly length: number;
  readonly reads: boolean;
  readonly opcode: number;
}

/** `mass-storage` mode: Bulk-Only Transport, in which two SCSI commands of the vendor's reach the module. */
export function drive(module: RawModule, endpoints: Endpoints): UsbFunction {
  let writing: { readonly block: CommandBlock; data: Uint8Array } | undefined;
  let reading = Subscription.EMPTY;

  const finish = ({ tag, opcode }: CommandBlock, residue: number): void => {
    const known = opcode === VENDOR_READ || opcode === VENDOR_WRITE || DRIVE_ANSWERS.has(opcode);
    const status = concatBytes([ascii('USBS'), tag, Uint8Array.of(0, 0, 0, 0, known ? 0 : 1)]);
    viewOf(status).setUint32(8, residue, true);
    endpoints.send(status);
  };

  const answer$ = ({ opcode, length }: CommandBlock): Observable<Uint8Array> =>
    opcode === VENDOR_READ
      ? module.read$(length)
      : of(DRIVE_ANSWERS.get(opcode)?.slice(0, length) ?? new Uint8Array(length));

  const begin = (block: CommandBlock | undefined): void => {
    if (block === undefined || !reading.closed) {
      endpoints.halt('in');
      endpoints.halt('out');
    } else if (block.length === 0) {
      finish(block, 0);
    } else if (block.reads) {
      reading = answer$(block).subscribe((data) => {
        endpoints.send(data);
        finish(block, block.length - data.length);
      });
    } else {
      writing = { block, data: new Uint8Array() };
    }
  };

  return {
    receive(bytes) {
      if (writing === undefined) {
        begin(readBlock(bytes));
        return;
      }
      const { block } = writing;
      const data = (writing.data = concatBytes([writing.data, bytes]));
      if (data.length < block.length) return;
      writing = undefined;
      if (block.opcode === VENDOR_WRITE) module.write(data);
      finish(block, 0);
    },
    control({ requestType, recipient, request }) {
      if (requestType !== 'class' || recipient !== 'interface') return undefined;
      if (request === GET_MAX_LUN) return Uint8Array.of(0);
      if (request !== RESET) return undefined;
      writing = undefined;
      reading.unsubscribe();
      endpoints.discard();
      return new Uint8Array();
    },
  };
}

function readBlock(bytes: Uint8Array): CommandBlock | undefined {
  if (bytes.length !== 31 || String.fromCharCode(...bytes.subarray(0, 4)) !== 'USBC') return undefined;
  const view = viewOf(bytes);
  const block = {
    tag: bytes.slice(4, 8),
    length: view.getUint32(8, true),
    reads: view.getUint8(12) === 0x80,
    opcode: view.getUint8(15),
  };
  const vendors = block.opcode === VENDOR_READ || block.opcode === VENDOR_WRITE;
  const wellFormed = block.reads === (block.opcode === VENDOR_READ) && view.getUint16(13) === 0x000a;
  return block.length <= MAX_TRANSFER && (wellFormed || !vendors) ? block : undefined;
}
