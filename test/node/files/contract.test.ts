import fs from 'node:fs';
import * as m from 'millrace';
import { BYTES, inputContract, outputContract } from '../../support/contract.js';
import { fileWith, tempPath } from '../../support/helpers.js';

describe('files of every kind', () => {
  const descriptors = [];
  const open = (path, flags) => descriptors[descriptors.push(fs.openSync(path, flags)) - 1];
  afterEach(() => descriptors.splice(0).forEach((fd) => fs.closeSync(fd)));

  inputContract('a blocking file', () => m.FileSource.make(fileWith(BYTES), { blocking: true }));
  inputContract('a descriptor', () => m.FileSource.make(open(fileWith(BYTES), 'r')));
  inputContract('a RandomAccessFile', () => m.RandomAccessFile.make(fileWith(BYTES)).input);

  const sinks = {
    'a blocking file': (path) => m.FileSink.make(path, { blocking: true }),
    'a file that is appended to': (path) => m.FileSink.make(path, { mode: 'append' }),
    'a descriptor': (path) => m.FileSink.make(open(path, 'w')),
    'a RandomAccessFile': (path) => m.RandomAccessFile.make(path, { mode: 'create' }).output,
  };
  for (const [name, make] of Object.entries(sinks)) {
    const withPath = (path) => Object.assign(make(path), { path });
    outputContract(name, () => withPath(tempPath()), { written: ({ path }) => fs.readFileSync(path) });
  }
});
