import { workerData } from 'node:worker_threads';
import { EncodingOutput } from 'millrace';
import { SharedOutput } from 'millrace/threads';

const output = EncodingOutput.make(SharedOutput.attach(workerData), { encoding: 'windows-1251' });
output.write('мука').then(() => output.close());
