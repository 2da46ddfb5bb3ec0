import { expect } from 'chai';
import { useConsole } from './fixture.js';
import { moduleBackup, peopleFile } from './saved.js';

describe('the console and what was saved', () => {
  const open = useConsole();

  it('opens whole what an earlier release stored, with names that differ only in their spaces', async () => {
    const app = await open();
    await app.saved('simulator', peopleFile(['Ann', 'Cleo', 'Jo Lee', 'Jo  Lee']).text);
    await app.connect('the simulator', [0, 1, 2, 3, 4]);
    const shown = await app.people.locator('.name').allInnerTexts();
    expect(shown.slice(0, 3)).to.deep.equal(['Ann', 'Cleo', 'Jo Lee']);
    expect(new Set(shown).size).to.equal(4);
    await app.press('Cleo');
    await app.judges('Cleo');
  });

  it("keeps a deletion and a restore in the simulator's slots over a reload", async () => {
    const app = await open();
    await app.connect('the simulator');
    await app.delete(1);
    await app.page.reload();
    await app.connect('the simulator', [0]);

    await app.restore(moduleBackup(['Ann', 'Eve']));
    await app.reports('Restored 1 fingerprint. Already on the sensor: 1. This file has no names');
    await app.page.reload();
    await app.connect('the simulator');
    await app.press('Eve');
    await app.judges('slot 1 has no name');
  });

  it('leaves out someone who was removed, and says so, with either kind of file', async () => {
    const app = await open();
    await app.connect('the simulator');
    const file = await app.backUp();
    await app.remove('Ann');
    await app.holds([1]);

    await app.restore(file);
    await app.reports('Restored 0 people. Left out, because they were removed here: Ann.');
    await app.restore(moduleBackup(['Ann']));
    await app.reports('Restored 0 fingerprints. Left out, because their people were removed here: 1.');
    await app.holds([1]);
    await app.lists([]);
  });

  it("restores a module's backup beside fingers that have no name, and loses none", async () => {
    const app = await open({ serial: 'fake' });
    await app.connect('Web Serial');
    await app.restore(moduleBackup(['Cleo', 'Dev']));
    await app.reports('Restored 2 fingerprints');
    expect(await app.onModule()).to.deep.equal(['Ann', 'Bob', 'Cleo', 'Dev']);
  });

  it('stores nobody twice in a module that the sync has just filled', async () => {
    const app = await open({ serial: 'fake', module: { enrolled: [] } });
    await app.connect('Web Serial', []);
    await app.restore(peopleFile(['Ann', 'Bob']));
    await app.holds([0, 1]);
    await app.restore(moduleBackup(['Eve', 'Bob', 'Ann']));
    await app.reports('Restored 1 fingerprint. Already on the sensor: 2.');
    expect(await app.onModule()).to.deep.equal(['Ann', 'Bob', 'Eve']);
  });

  it("takes no finger and no name from a module's people for a simulator's file", async () => {
    const app = await open({ serial: 'fake' });
    await app.connect('the simulator');
    await app.enroll('Cleo', 'Bob');
    const file = await app.backUp();
    await app.click('Disconnect');
    await app.connect('Web Serial');
    await app.nameSlot(0, 'Anna');
    await app.nameSlot(1, 'Bob');

    await app.restore(file);
    await app.reports('Restored 2 people. Listed under another name: Ann as Anna, Bob as Bob (');
    await app.holds([0, 1, 2]);
    expect(await app.onModule()).to.deep.equal(['Ann', 'Bob', 'Cleo']);
    expect((await app.people.locator('.name').allInnerTexts()).slice(0, 2)).to.deep.equal(['Anna', 'Bob']);
  });

  it('gives no second name to a finger that was enrolled twice', async () => {
    const app = await open();
    await app.connect('the simulator');
    await app.enroll('Cleo');
    await app.restore({ text: peopleFile(['Cleo', 'Dev']).text.replace('"Cleo"', '"Zed"') });
    await app.reports('Restored 2 people. Listed under another name: Zed as Cleo.');
    await app.lists(['Ann', 'Cleo', 'Dev']);
  });

  it('names a finger that the file has removed, and keeps out whom a later file has', async () => {
    const app = await open();
    await app.connect('the simulator');
    const later = { people: [], removed: [{ id: 'ann-1', digests: [] }], removedPeople: ['person-0'] };
    await app.restore({ text: JSON.stringify({ ...JSON.parse(peopleFile([]).text), ...later }) });
    await app.reports('Still here, though the file has them as removed: finger 1 of Ann.');
    await app.restore(peopleFile(['Dev']));
    await app.reports('Left out, because they were removed here: Dev.');
  });

  it('says whose fingers are of another model', async () => {
    const app = await open({ serial: 'fake', module: { model: 'r503' } });
    await app.connect('Web Serial');
    await app.nameSlot(0, 'Ann');
    await app.restore(peopleFile(['Cleo']));
    await app.library.getByText('could not take a finger of Cleo. It was enrolled on another model').waitFor();
  });

  it('keeps a name that was changed after the backup', async () => {
    const app = await open();
    await app.connect('the simulator');
    const file = await app.backUp();
    await app.giveName('Rename Ann', 'Anna');
    await app.lists(['Anna']);
    await app.restore(file);
    await app.reports('Listed under another name: Ann as Anna.');
  });

  it('removes nobody for a file that has them as removed, and says so', async () => {
    const app = await open();
    await app.connect('the simulator');
    await app.remove('Ann');
    await app.lists([]);
    const file = await app.backUp();

    const fresh = await open();
    await fresh.connect('the simulator');
    await fresh.restore(file);
    await fresh.reports('Still here, though the file has them as removed: Ann.');
    await fresh.lists(['Ann']);
  });

  it('says that a people file is damaged', async () => {
    const app = await open();
    await app.connect('the simulator');
    await app.restore({ text: peopleFile(['Cleo']).text.slice(0, 200) });
    await app.alerts('The people file is damaged');
  });
});
