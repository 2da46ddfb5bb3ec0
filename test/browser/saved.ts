// Files as the console at 9c260d2 wrote them, spelt out so that they do not follow a change of the formats.
import { createHash } from 'node:crypto';
import { createSimulator } from 'r301t/simulator';

const sim = createSimulator();
const sha256 = (data: Uint8Array | string): string => createHash('sha256').update(data).digest('hex');
const unpadded = (data: Uint8Array): Uint8Array => data.subarray(0, data.findLastIndex((byte) => byte % 255 > 0) + 1);
const hexOf = (finger: string): string => Buffer.from(sim.template(finger)).toString('hex');

/** A people file in which everyone has the simulated finger of their name. */
export function peopleFile(names: readonly string[]): { text: string } {
  const people = names.map((name, i) => ({
    id: `person-${i}`,
    name,
    fingers: [
      {
        id: `finger-${i}`,
        label: 'finger 1',
        template: hexOf(name),
        copies: [],
        sha256: sha256(unpadded(sim.template(name))),
      },
    ],
  }));
  return {
    text: JSON.stringify({ format: 'r301t-people', version: 1, id: 'saved', revision: 3, people, removed: [] }),
  };
}

/** A people file of one person with these simulated fingers. */
export function onePerson(name: string, fingers: readonly string[]): { text: string } {
  const file: { people: { id: string; fingers: unknown[] }[] } = JSON.parse(peopleFile(fingers).text);
  const person = { id: 'one', name, fingers: file.people.flatMap((one) => one.fingers) };
  return { text: JSON.stringify({ ...file, people: [person] }) };
}

/** The backup of a module with these fingers in its first slots. */
export function moduleBackup(fingers: readonly string[]): { text: string } {
  const content = {
    parameters: { capacity: 1700, securityLevel: 3, address: 0xffffffff, packetSize: 128, baudRate: 57600 },
    unreadable: 0,
    notepad: '00'.repeat(512),
    templates: fingers.map((finger, slot) => ({ slot, data: hexOf(finger) })),
  };
  return {
    text: JSON.stringify({ format: 'r301t-backup', version: 1, sha256: sha256(JSON.stringify(content)), ...content }),
  };
}
