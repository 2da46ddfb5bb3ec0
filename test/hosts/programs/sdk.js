// Somebody else's program. It says what it runs on, enrolls a finger at the given port, and identifies it.
import { createSensor, enroll$, identify$ } from 'r301t';
import { uart } from 'r301t/uart';
import { concat } from 'rxjs';

const print = (event) => console.log(JSON.stringify(event));
print({ os: process.platform, cpu: process.arch, major: parseInt(process.versions.node) });

const sensor = createSensor(uart({ path: process.argv[2] }));
await concat(enroll$(sensor, { slot: 7 }), identify$(sensor)).forEach(print);
await sensor.close();
