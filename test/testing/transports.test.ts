import { expect } from 'chai';
import { setTimeout as sleep } from 'node:timers/promises';
import { catchError, concatWith, EMPTY, map, NEVER, Subject } from 'rxjs';
import { transportChecks } from '../../integrations/testing/index.js';
import { commands, encodePacket } from '../../lib/index.js';
import { failing } from './failing.js';

const isData = (packet) => packet[6] !== 0x01;
const isCommand = (packet, { opcode }) => !isData(packet) && packet[9] === opcode;

/** A transport that works, until `fault` replaces parts of its connection. `port` outlasts a connection. */
function checksOf(fault = () => ({})) {
  return transportChecks((module) => {
    const port = {};
    const open = async () => {
      const bytes$ = new Subject();
      const attach = () =>
        module.attach(
          (bytes) => setImmediate(() => bytes$.next(bytes)),
          () => setImmediate(() => bytes$.complete()),
        );
      const line = attach();
      const good = {
        imageDepth: 4,
        bytes$,
        write: async (bytes) => line.write(bytes),
        close: async () => line.close(),
      };
      return { ...good, ...fault(good, port) };
    };
    return { transport: { name: 'own', open } };
  });
}

/** Passes on only the packets for which `passes` holds. */
const filtering = (passes) => (good, port) => ({
  write: async (packet) => passes(packet, port) && good.write(packet),
});
const overflowing = (command, limit) =>
  filtering((packet, port) => {
    if (!isData(packet)) Object.assign(port, { room: isCommand(packet, command) ? limit : Infinity });
    else if ((port.room -= packet.length - 11) < 0) throw new Error('The buffer is full.');
    return true;
  });

/** The start of a check's name, and a transport that is broken in that way. */
const BROKEN = [
  ['enrolls', 'never sends a Store', filtering((packet) => !isCommand(packet, commands.store))],
  [
    'carries every byte',
    'takes XON for flow control',
    ({ bytes$ }) => ({ bytes$: bytes$.pipe(map((bytes) => bytes.filter((byte) => byte !== 0x11))) }),
  ],
  [
    'carries every byte',
    'ends each chunk with a line break',
    ({ bytes$ }) => ({ bytes$: bytes$.pipe(map((bytes) => Uint8Array.of(...bytes, 0x0a))) }),
  ],
  [
    'reaches a locked',
    'knows one address',
    ({ write }) => ({
      write: (packet) =>
        isData(packet)
          ? write(packet)
          : write(encodePacket({ type: 'command', address: 0xffffffff, payload: packet.slice(9, -2) })),
    }),
  ],
  [
    'moves a template of 496',
    'sends only full packets',
    filtering((packet) => !isData(packet) || packet.length === 139),
  ],
  ['moves a template of 512', 'has room for templates of 496 bytes', overflowing(commands.downChar, 496)],
  ['moves a template of 768', 'has room for templates of 512 bytes', overflowing(commands.downChar, 512)],
  ['moves an image of 192', 'has the wrong image depth', () => ({ imageDepth: 8, kind: 'wire' })],
  ['moves an image of 256', 'has room for images of 192 × 192', overflowing(commands.downImage, 18_432)],
  [
    'takes a write',
    'allows one write at a time',
    ({ write }, port) => ({
      async write(packet) {
        if (port.writing) throw new Error('A write is under way.');
        port.writing = true;
        await write(packet).finally(() => (port.writing = false));
      },
    }),
  ],
  [
    'takes a write',
    'lets a write overtake another',
    ({ write }, port) => ({
      write: (packet) => ((port.writes = (port.writes ?? 0) + 1) === 1 ? sleep(20, packet).then(write) : write(packet)),
    }),
  ],
  [
    'closes while',
    'hangs in `close` behind a write',
    ({ write, close }, port) => ({
      write: (packet) => (
        (port.writing = true),
        write(packet).then(() => void setImmediate(() => (port.writing = false)))
      ),
      close: () => (port.writing ? NEVER : close()),
    }),
  ],
  ['frees the port', 'does not close', () => ({ close: () => EMPTY })],
  [
    'keeps a second',
    'shares its connection',
    (good, port) => (port.first ? (good.close(), port.first) : (port.first = good)),
  ],
  [
    'reports a lost',
    'hides the loss',
    ({ bytes$ }) => ({
      bytes$: bytes$.pipe(
        concatWith(NEVER),
        catchError(() => NEVER),
      ),
    }),
  ],
  [
    'opens again',
    'keeps its dead connection',
    (good, port) => (port.first ??= good) && (good === port.first ? {} : (good.close(), port.first)),
  ],
  [
    'still receives',
    'ends `bytes$` at a change of speed',
    ({ bytes$ }) => ({ baudRate: 57_600, setBaudRate: async () => bytes$.complete() }),
  ],
];

describe('transportChecks', () => {
  it('each have a transport that fails them', () => {
    expect(checksOf().filter(({ name }) => !BROKEN.some(([check]) => name.startsWith(check)))).to.deep.equal([]);
  });

  describe('on real time @sweep', () => {
    it('pass for a transport that is made with `attach`', async () => {
      expect(await failing(checksOf())).to.deep.equal({});
    });

    it('pass for one that takes away the buffer of each write, as `postMessage` can', async () => {
      const moving = ({ write }) => ({
        write: (packet) => write(structuredClone(packet, { transfer: [packet.buffer] })),
      });
      expect(await failing(checksOf(moving))).to.deep.equal({});
    });

    // Most of the time goes into waiting for a reply that never comes, so they all begin together.
    let outcomes;
    const outcomeOf = ([check, , fault]) => failing(checksOf(fault).filter(({ name }) => name.startsWith(check)));
    for (const [i, [check, fault]] of BROKEN.entries())
      it(`fail in "${check}…" for a transport that ${fault}`, async () => {
        const failed = await (outcomes ??= BROKEN.map(outcomeOf))[i];
        expect(Object.keys(failed)).to.have.length(1);
      });
  });
});
