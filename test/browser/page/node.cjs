// What the tests' own support files take from Node's modules, so that a page can run them as they are. The library
// sees none of this.
const nothing = () => '';

module.exports = {
  fileURLToPath: nothing,
  mkdtempSync: nothing,
  tmpdir: nothing,
  join: (...parts) => parts.join('/'),
  setImmediate: () => new Promise((resolve) => globalThis.scheduler.postTask(resolve, { priority: 'background' })),
  readFileSync(url) {
    const request = new XMLHttpRequest();
    request.open('GET', url, false);
    request.send();
    return request.responseText;
  },
};
