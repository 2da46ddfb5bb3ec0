import { expect } from 'chai';
import { useConsole } from './fixture.js';
import { moduleBackup, onePerson, peopleFile } from './saved.js';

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

  it('leaves out someone who was removed, and says so, under any name and with either kind of file', async () => {
    const app = await open();
    await app.connect('the simulator');
    const file = await app.backUp();
    await app.remove('Ann');
    await app.holds([1]);

    await app.restore(file);
    await app.reports('Restored 0 people. Left out, because they were removed here: Ann.');
    await app.restore(onePerson('Zed', ['Ann']));
    await app.reports('Restored 0 people. Left out, because they were removed here: Zed.');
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
    await app.reports(/Restored 1 person.*here already: Ann as Anna. Listed under another name: Bob as Bob \(/);
    await app.holds([0, 1, 2]);
    expect(await app.onModule()).to.deep.equal(['Ann', 'Bob', 'Cleo']);
    expect((await app.people.locator('.name').allInnerTexts()).slice(0, 2)).to.deep.equal(['Anna', 'Bob']);
  });

  it('leaves out whole someone who is enrolled here under another name, also once they are removed', async () => {
    const app = await open();
    await app.connect('the simulator');
    await app.enroll('Cleo');
    const file = onePerson('Zed', ['Dev', 'Cleo']);
    await app.restore(file);
    await app.reports(
      'Restored 0 people. Left out with all their fingers and rules, for being enrolled here already: Zed as Cleo.',
    );
    await app.lists(['Ann', 'Cleo']);
    await app.photograph('restored');

    await app.remove('Cleo');
    await app.holds([0, 1]);
    await app.restore(file);
    await app.reports('Restored 0 people. Left out, because they were removed here: Zed.');
    await app.lists(['Ann']);
  });

  it('removes nobody for a file that has them as removed, and keeps out whom a later file has', async () => {
    const app = await open();
    await app.saved('simulator', onePerson('Cleo', ['Ann']).text);
    await app.connect('the simulator');
    const later = { ...JSON.parse(peopleFile([]).text), removedPeople: ['one', 'person-1'] };
    await app.restore({ text: JSON.stringify(later) });
    await app.reports('Still here, though the file has them as removed: Cleo.');
    await app.restore(peopleFile(['Ann', 'Dev']));
    await app.reports('Left out, because they were removed here: Dev.');
    await app.lists(['Cleo']);
  });

  const ann = peopleFile(['Ann']).text;
  for (const [what, text, names] of [
    ['her name', onePerson('Ann', ['Cleo']).text, ['Ann']],
    ['her finger', onePerson('Zoe', ['Ann']).text, ['Zoe']],
    ['her renamed', ann.replace('person-0', 'ann').replace('finger-0', 'ann-1').replace('"Ann"', '"Anna"'), ['Anna']],
    ['her as removed', JSON.stringify({ ...JSON.parse(peopleFile([]).text), removedPeople: ['ann'] }), []],
  ] as const) {
    it(`lets the demo Ann give way to a file that has ${what}`, async () => {
      const app = await open();
      await app.connect('the simulator');
      await app.restore({ text });
      await app.reports(new RegExp(`Restored ${names.length} \\w+. Gave way to the file: the demo Ann.`));
      await app.lists(names);
    });
  }

  it('says whose fingers are of another model, until they are enrolled again', async () => {
    const app = await open({ serial: 'fake', module: { model: 'r503' } });
    await app.connect('Web Serial');
    await app.nameSlot(0, 'Ann');
    await app.restore(peopleFile(['Cleo']));
    const warning = app.library.getByText('could not take a finger of Cleo. It was enrolled on another model');
    await warning.waitFor();
    await app.giveName('Enroll', 'Cleo');
    await app.click('Add a finger');
    for (const prompt of ['Place your finger', 'Place the same finger again']) {
      await app.prompts(prompt);
      await app.press('Cleo');
    }
    await app.holds([0, 1, 2]);
    expect(await warning.count()).to.equal(0);
  });

  it('keeps a name that was changed here, and adds only the fingers that the person lacks', async () => {
    const app = await open();
    await app.connect('the simulator');
    await app.giveName('Rename Ann', 'Anna');
    await app.lists(['Anna']);
    await app.restore({ text: onePerson('Ann', ['Ann', 'Cleo']).text.replace('"one"', '"ann"') });
    await app.reports('Restored 1 person. Listed under another name: Ann as Anna.');
    await app.people.getByText('2 fingers').waitFor();
  });

  it('says that a people file is damaged', async () => {
    const app = await open();
    await app.connect('the simulator');
    await app.restore({ text: peopleFile(['Cleo']).text.slice(0, 200) });
    await app.alerts('The people file is damaged');
  });
});
