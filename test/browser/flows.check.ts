import { expect } from 'chai';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import type { ConsolePage } from './console-page.js';
import { useConsole } from './fixture.js';

const { bin } = JSON.parse(readFileSync('package.json', 'utf8'));

for (const route of ['the simulator', 'Web Serial'] as const) {
  describe(`the console on ${route}`, () => {
    const open = useConsole();
    let app: ConsolePage;

    beforeEach(async () => {
      app = await open(route === 'Web Serial' ? { serial: 'fake' } : {});
      await app.connect(route);
      // On both routes Ann is now in slot 0, and Bob's finger is in slot 1 without a name.
      if (route === 'Web Serial') await app.nameSlot(0, 'Ann');
    });

    it('enrolls a finger, with advice after a smudge, and then identifies it', async () => {
      await app.scan('Enroll', 'Cleo');
      await app.prompts('Press 2 of 2');
      await app.photograph('enrolling');
      await app.press('Smudge');
      await app.prompts('That was smudged');
      await app.press('Cleo');
      await app.prompts(/Enrolled Cleo.*slot 2/);
      await app.lists(['Ann', 'Cleo']);
      await app.holds([0, 1, 2]);

      await app.scan('Identify', 'Cleo');
      await app.prompts(/Matched Cleo.*Slot 2/);
    });

    it('does not match a stranger', async () => {
      await app.scan('Identify', 'Eve');
      await app.prompts('No match');
    });

    it('shows an error with its hint', async () => {
      await app.scan('Enroll', 'Ann', 'Cleo');
      await app.alerts(/already enrolled for "Ann".*Use another finger/);
      await app.photograph('error');
    });

    it('cancels an enrolment, stores nothing, and goes back to live verdicts', async () => {
      await app.scan('Enroll', 'Cleo');
      await app.prompts('Place the same finger again');
      await app.click('Cancel');
      await app.prompts('Cancelled');

      await app.press('Cleo');
      await app.judges('No match');
      await app.press('Ann');
      await app.judges('Ann');
      await app.lists(['Ann']);
      await app.holds([0, 1]);
    });

    it('draws the fingerprint', async () => {
      await app.scan('Image', 'Ann');
      await app.prompts('192 × 192');
      const greys = await app.scanner.getByRole('img').evaluate((canvas: HTMLCanvasElement) => {
        const { data } = canvas.getContext('2d')!.getImageData(0, 0, canvas.width, canvas.height);
        return [...new Set(data.filter((_, i) => i % 4 === 0))];
      });
      expect(Math.min(...greys)).to.be.below(100);
      expect(Math.max(...greys)).to.be.above(200);
    });

    it('deletes a slot only after asking', async () => {
      await app.click('Delete slot 1');
      await app.photograph('confirm');
      await app.click('Keep');
      await app.press('Bob');
      await app.judges('slot 1 has no name');
      await app.delete(1);
      await app.holds([0]);

      await app.press('Bob');
      await app.judges(/No match\s*\d\d:/);
    });

    it('says so when a press under Watch is smudged', async () => {
      await app.press('Smudge');
      await app.judges('That was smudged');
    });

    it('backs up a people file, which brings the people back in a fresh browser', async () => {
      await app.enroll('Cleo');
      const file = await app.backUp();
      await app.reports('Backed up 2 people. Left out, for having no name: slot 1.');
      const listing = execFileSync(process.execPath, [bin.r301t, 'people', 'list', '--people', file], {
        encoding: 'utf8',
      });
      expect(listing).to.match(/Ann.*Cleo/s);

      const fresh = await open(route === 'Web Serial' ? { serial: 'fake' } : {});
      await fresh.connect(route);
      await fresh.restore(file);
      await fresh.reports(/^\s*Restored 2 people.\s*$/);
      await fresh.lists(['Ann', 'Cleo']);
      await fresh.holds([0, 1, 2]);
      await fresh.press('Cleo');
      await fresh.judges('Cleo');
    });
  });
}
