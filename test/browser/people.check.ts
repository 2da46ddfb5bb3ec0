import { expect } from 'chai';
import type { ConsolePage } from './console-page.js';
import { useConsole } from './fixture.js';

describe("the console's people", () => {
  const open = useConsole();
  let app: ConsolePage;

  beforeEach(async () => {
    app = await open({ serial: 'fake', deviceScaleFactor: 1.5 });
    await app.connect('the simulator');
  });

  it('are named in the live verdicts, and still match after a reload', async () => {
    await app.nameSlot(1, 'Bob');
    await app.enroll('Cleo');
    await app.giveName('Rename Cleo', 'Cleo Vance');
    await app.lists(['Ann', 'Bob', 'Cleo Vance']);

    await app.page.reload();
    await app.connect('the simulator', [0, 1, 2]);
    await app.lists(['Ann', 'Bob', 'Cleo Vance']);
    for (const [finger, verdict] of [
      ['Bob', 'Bob'],
      ['Cleo', 'Cleo Vance'],
      ['Eve', 'No match'],
      ['Ann', 'Ann'],
    ]) {
      await app.press(finger);
      await app.judges(verdict);
    }
    await app.people.getByText('3 people').waitFor();
    await app.library
      .getByRole('listitem')
      .filter({ hasText: /Slot 2\s*Cleo Vance/ })
      .waitFor();
    await app.scan('Image', 'Ann');
    await app.prompts('Image captured');
    // This is the picture in the README.
    await app.photograph('console');
  });

  it('are removed only after asking, from the module too, and stay removed', async () => {
    await app.click('Remove Ann');
    await app.click('Keep');
    await app.press('Ann');
    await app.judges('Ann');

    await app.remove('Ann');
    await app.lists([]);
    await app.holds([1]);
    await app.press('Ann');
    await app.judges('No match');

    await app.page.reload();
    await app.connect('the simulator', [1]);
    await app.lists([]);
  });

  it('have names that stay text, and that are unique', async () => {
    const name = '<img src=x onerror="alert(1)"> {{ 1 + 1 }}';
    await app.enroll('Cleo', name);
    await app.prompts(`Enrolled ${name}`);
    await app.press('Cleo');
    await app.judges(name);
    expect(await app.page.locator('img').count()).to.equal(0);

    await app.giveName(`Rename ${name}`, ' ANN');
    await app.alerts('already called "Ann"');
    await app.lists(['Ann', name]);
    await app.click('Enroll');
    await app.photograph('name');
  });

  it('get a second finger only after a question, however the spaces in the name are typed', async () => {
    await app.giveName('Rename Ann', 'Ann  Lee');
    await app.lists(['Ann Lee']);
    for (const button of ['Name slot 1', 'Enroll']) {
      await app.giveName(button, 'ann   lee');
      await app.dialog.filter({ hasText: 'is already enrolled' }).getByRole('button', { name: 'Back' }).click();
    }
    await app.press('Bob');
    await app.judges('slot 1 has no name');

    await app.giveName('Enroll', 'Ann  Lee');
    await app.click('Add a finger');
    await app.prompts('Place your finger');
    await app.press('Cleo');
    await app.prompts('Place the same finger again');
    await app.press('Cleo');
    await app.people.getByText('2 fingers').waitFor();
    await app.lists(['Ann Lee']);
  });

  it('stay one person when renamed in mid enrolment', async () => {
    await app.giveName('Enroll', 'Ann');
    await app.click('Add a finger');
    await app.prompts('Place your finger');
    await app.press('Cleo');
    await app.giveName('Rename Ann', 'Anna');
    await app.lists(['Anna']);
    await app.prompts('Place the same finger again');
    await app.press('Cleo');
    await app.prompts('Enrolled Anna');
    await app.people.getByText('2 fingers').waitFor();
    await app.lists(['Anna']);
  });

  it('cannot be given too long a name, which can be corrected on the spot', async () => {
    await app.giveName('Rename Ann', 'x'.repeat(101));
    await app.page.locator('dialog[open] input:invalid').fill('Anna');
    await app.page.keyboard.press('Enter');
    await app.lists(['Anna']);
  });

  it('are open to one tab at a time, which hands them on when it disconnects or closes', async () => {
    const other = await open({ serial: 'fake', beside: app });
    for (const button of ['Start the simulator', 'Choose a port']) {
      await other.click(button);
      await other.alerts('in use in another tab');
      await other.isIn('Not connected');
    }
    expect(await other.page.evaluate(() => bench.commands)).to.deep.equal([]);
    await other.photograph('other-tab');

    await app.nameSlot(1, 'Bob');
    await app.click('Disconnect');
    await other.connect('the simulator');
    await other.lists(['Ann', 'Bob']);
    await other.remove('Ann');
    await other.holds([1]);
    await other.page.close();
    await app.connect('the simulator', [1]);
    await app.lists(['Bob']);
  });

  it('are never taken for nobody, or overwritten, when what was saved is damaged', async () => {
    await app.nameSlot(1, 'Bob');
    const damaged = (await app.saved('simulator')).slice(0, 200);
    await app.saved('simulator', damaged);
    await app.giveName('Rename Ann', 'Anna');
    await app.people.getByRole('alert').filter({ hasText: 'cannot be read' }).waitFor();

    await app.page.reload();
    await app.click('Start the simulator');
    await app.alerts(/cannot be read.*left as they are/);
    await app.isIn('Not connected');
    expect(await app.saved('simulator')).to.equal(damaged);
  });

  it("of the simulator are not written to a serial port's module", async () => {
    await app.enroll('Cleo');
    await app.click('Disconnect');
    await app.connect('Web Serial');
    await app.lists([]);
    expect(await app.page.evaluate(() => bench.commands)).not.to.include('Store');
  });
});
