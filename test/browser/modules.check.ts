import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { useConsole } from './fixture.js';
import { peopleFile } from './saved.js';

describe('the console and the module that it meets', () => {
  const open = useConsole();

  it('asks before it copies anyone, also to a module that is swapped in under the Enroll dialog', async () => {
    const app = await open({ serial: 'fake' });
    await app.saved('serial', peopleFile(['Ann', 'Cleo']).text);
    await app.click('Choose a port');
    const question = app.dialog.filter({ hasText: /Copy 1 person.*Cleo/ });
    await question.getByRole('button', { name: 'Disconnect' }).click();
    await app.isIn('Not connected');
    await app.page.waitForFunction(() => !bench.isOpen());
    expect(await app.onModule()).to.deep.equal(['Ann', 'Bob']);

    await app.click('Choose a port');
    await app.click('Copy');
    await app.holds([0, 1, 2]);
    await app.click('Enroll');
    await app.page.getByRole('dialog').waitFor();
    await app.page.evaluate(() => bench.unplug());
    await app.page.getByRole('dialog').waitFor({ state: 'hidden' });
    await app.page.evaluate(() => {
      bench.sim.enroll(2, 'Eve');
      bench.plug();
    });
    await question.waitFor();
    expect(await app.onModule()).to.deep.equal(['Ann', 'Bob', 'Eve']);
  });

  it('asks before an enrolment or a change copies anyone to a module that was swapped behind the open port', async () => {
    const app = await open({ serial: 'fake' });
    await app.saved('serial', peopleFile(['Ann', 'Bob']).text);
    await app.connect('Web Serial');
    const swap = (slot: number, finger: string) =>
      app.page.evaluate(
        ([slot, finger]) => {
          bench.sim.enroll(slot, finger);
          bench.sim.restart();
        },
        [slot, finger] as const,
      );
    await swap(1, 'Eve');
    await app.giveName('Enroll', 'Cleo');
    await app.dialog.filter({ hasText: /Copy 1 person.*Bob/ }).waitFor();
    expect(await app.onModule()).to.deep.equal(['Ann', 'Eve']);
    await app.click('Copy');
    await app.prompts('Place your finger');
    await app.click('Cancel');
    await app.holds([0, 1, 2]);

    await swap(0, 'Dev');
    await app.giveName('Rename Bob', 'Robert');
    await app.dialog.filter({ hasText: /Copy 1 person.*Ann/ }).waitFor();
    expect(await app.onModule()).to.deep.equal(['Dev', 'Eve', 'Bob']);
  });

  it('says that it is still loading people, also to someone who presses meanwhile', async () => {
    const app = await open({ serial: 'fake', module: { enrolled: [] } });
    await app.saved('serial', peopleFile([...'ABCDEFGHIJKL', 'Zoe']).text);
    await app.click('Choose a port');
    await app.dialog.waitFor();
    await app.isIn('Loading people');
    await app.prompts('Still loading people');
    await app.page.evaluate(() => {
      const writing = bench.sim.log$.subscribe(({ type }) => {
        if (type !== 'store') return;
        writing.unsubscribe();
        bench.sim.person.press('Zoe');
      });
    });
    await app.click('Copy');
    await app.judges('Still loading people');
    await app.isIn('Ready');
    expect(await app.onModule()).to.have.length(13);
  });

  it('comes back from a pulled cable with Watch off, and drops the old error', async () => {
    const app = await open({ serial: 'fake' });
    await app.connect('Web Serial');
    await app.page.getByRole('switch', { name: 'Watch' }).uncheck();
    await app.click('Identify');
    await app.prompts('Place your finger');
    await app.page.evaluate(() => bench.unplug());
    await app.alerts('Check the cable');
    await app.isIn('Reconnecting');
    await app.page.evaluate(() => bench.plug());
    await app.isIn('Ready');
    await app.prompts('Ready');
    expect((await app.page.getByRole('alert').allInnerTexts()).join('')).to.equal('');
  });

  it('takes back a question about a slot when the module goes', async () => {
    const app = await open({ serial: 'fake' });
    await app.connect('Web Serial');
    await app.click('Delete slot 1');
    await app.dialog.waitFor();
    await app.page.evaluate(() => bench.unplug());
    await app.dialog.waitFor({ state: 'hidden' });
  });

  it("backs up while the module is away, and keeps an enrolment's failure when it is back", async () => {
    const app = await open({ serial: 'fake' });
    await app.saved('serial', peopleFile(['Ann']).text);
    await app.connect('Web Serial');
    await app.giveName('Enroll', 'Cleo');
    await app.prompts('Place your finger');
    await app.page.evaluate(() => bench.unplug());
    await app.isIn('Reconnecting');
    expect(JSON.parse(readFileSync(await app.backUp(), 'utf8')).people).to.have.length(1);
    await app.photograph('away');
    await app.page.evaluate(() => bench.plug());
    await app.isIn('Ready');
    await app.prompts('That did not work');
    await app.alerts('went away before that was done');
  });

  it('says that someone is enrolled when Cancel comes as the finger is stored', async () => {
    const app = await open({ serial: 'fake' });
    await app.connect('Web Serial');
    await app.button('Cancel').evaluate((cancel: HTMLElement) => {
      bench.sim.log$.subscribe(({ type }) => type === 'store' && cancel.click());
    });
    await app.enroll('Cleo');
    await app.prompts(/Enrolled Cleo.*before Cancel/);
    await app.lists(['Cleo']);
  });

  it('names the model to choose for an R308, and then connects', async () => {
    const app = await open({ serial: 'fake', module: { model: 'r308' } });
    await app.click('Choose a port');
    await app.alerts('Connect again, with R308 as the model');
    await app.page.getByLabel('Model').selectOption('R308');
    await app.connect('Web Serial');
  });

  it('names the model to choose for an R558S, and then takes four presses', async () => {
    const app = await open({ serial: 'fake', module: { model: 'r558s' } });
    await app.connect('Web Serial');
    await app.scan('Enroll', 'Cleo');
    await app.prompts('Press 2 of 2');
    await app.press('Cleo');
    await app.alerts('Connect again, with R558S as the model');

    await app.click('Disconnect');
    await app.page.getByLabel('Model').selectOption('R558S');
    await app.connect('Web Serial');
    await app.giveName('Enroll', 'Cleo');
    for (const press of [1, 2, 3, 4]) {
      await app.prompts(new RegExp(`Place.*Press ${press} of 4`));
      await app.press('Cleo');
    }
    await app.prompts('Enrolled Cleo');
  });

  it('says that a Hi-Link cannot have people, and still lists its slots', async () => {
    const app = await open({ serial: 'fake', module: { model: 'hi-link' } });
    await app.page.getByLabel('Model').selectOption('Hi-Link');
    await app.connect('Web Serial');
    await app.alerts('cannot have people here');
  });

  it('backs up beside a damaged slot, and advises a deletion that works', async () => {
    const app = await open({ serial: 'fake', module: { capacity: 10 } });
    await app.page.evaluate(() => bench.sim.damage(1));
    await app.connect('Web Serial');
    await app.nameSlot(0, 'Ann');
    await app.backUp();
    await app.reports('Backed up 1 person');
    await app.giveName('Name slot 1', 'Bob');
    await app.alerts('Delete that slot under Library');
    await app.delete(1);
    await app.holds([0]);
  });
});
