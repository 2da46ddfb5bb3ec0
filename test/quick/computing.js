// Mocha gives this file to one worker. In several, each would load and optimise the same code, at half again the cost.
import { computing } from './files.js';

for (const name of computing) await import(`../${name}`);
