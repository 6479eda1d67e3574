import { expect } from 'chai';
import { LockedInput, StringSource } from 'millrace';
import { t } from 'millrace/data';
import { RecordInput } from 'millrace/records';
import { collect, failsWith, isPending, rejection } from '../support/helpers.js';
import { reads } from './support.js';

const [int, text] = [t.int32, t.string()];
const Texts = t.array(text);
const Track = t.struct({ id: int, title: text });
const tracks = (...titles) => titles.map((title, index) => ({ id: index + 1, title }));

describe('RecordInput: options for other dialects', () => {
  it('takes another quote, or none', async () => {
    await reads(`'id','title'\n1,'a,''b''\n"'\n`, Track, tracks(`a,'b'\n"`), { quote: "'" });
    await reads('id\ttitle\n1\t"Untitled\n2\t"12" mix\n', Track, tracks('"Untitled', '"12" mix'), { quote: false });
    await reads('id\ttitle\n1\t"12" mix\n', Track, [/escape: 'backslash' .* quote: false/]);
    await reads('id\ttitle\n1\t"Untitled\n', Track, [/^INCOMPLETE .* quote: false/]);
  });

  it('takes backslash escapes, in quoted and in bare cells', async () => {
    const options = { escape: 'backslash' };
    const table = 'id,title\n1,"a\\"b\\\\"\n2,a\\,b\\tc\\n\n3,a\\\nb\n4,"C:\\dir ""x"""\n';
    await reads(table, Track, tracks('a"b\\', 'a,b\tc\n', 'a\nb', 'C:\\dir "x"'), options);
    const Row = t.tuple(t.optional(int), t.optional(text));
    await reads('\\N\t\\N\n', Row, [[null, null]], { ...options, nulls: ['\\N'] });
    await reads('1,a\\', Row, [/^INCOMPLETE .* after a backslash on line 1/], options);
  });

  it('keeps the spaces around cells on request', async () => {
    const Row = t.struct({ a: text, b: t.optional(int), c: t.bool });
    const rows = [
      { a: ' x ', b: 1, c: true },
      { a: ' ', b: null, c: false },
    ];
    await reads('a, b, c\n x , 1 , yes\n , , no\n', Row, rows, { trim: false });
  });

  it('leaves apostrophes alone on request', () =>
    reads("'=a\n'+'\n", t.record(text), [{ "'=a": "'+'" }], { escapeFormulas: false }));

  it('keeps rows of empty cells on request', async () => {
    const options = { blankRows: 'keep' };
    const gap = t.optional(int);
    await reads(
      ',\na,b\n,\n\n1,2\n',
      t.struct({ a: gap, b: gap }),
      [
        { a: null, b: null },
        { a: 1, b: 2 },
      ],
      options,
    );
    await reads('a\n\n1\n\n\x1a', t.struct({ a: gap }), [{ a: null }, { a: 1 }, { a: null }], options);
    await reads(
      ',\n1,2\n',
      t.tuple(gap, gap),
      [
        [null, null],
        [1, 2],
      ],
      options,
    );
    await reads('id,title\n,\n', Track, [/is empty/], options);
  });

  it('lets optional columns be missing on request, and names that option', async () => {
    const options = { missing: 'allow' };
    const Row = t.struct({ id: int, note: t.optional(text), size: t.optional(int) });
    const row = (id, note = null, size = null) => ({ id, note, size });
    await reads('id,note,size,other\n1\n2,a\n3,a,4,x\n', Row, [row(1), row(2, 'a'), row(3, 'a', 4)], options);
    await reads('Title\nsize;ID\n4;1\n5\n', Row, [row(1, null, 4), /1 cell/], options);
    await reads('1\n2,a\n3\n', Row, [row(1), row(2, 'a'), row(3)], { ...options, header: false });
    await reads('note,size\na,1\n', Row, [/no column "id"/], options);
    await reads('id,note,size\n1,a\n', Row, [/2 cells .* missing: 'allow'/]);
    await reads('id,note\n1,a\n', Row, [/missing: 'allow'.* no column "size"/]);
  });

  it('finds a field by other names', async () => {
    const names = { id: ['No.', 'Track number'], title: 'Name' };
    await reads('title,name,track_number\nx,a,1\n', Track, tracks('a'), { names });
    await reads('Track number;No.;title\n7;1;a\n', Track, tracks('a'), { names });
    await reads('id,title\na,1\n', Track, tracks('a'), { names: { id: 'title', title: 'id' } });
  });

  it('matches names apart from _ and -, where nothing closer does', async () => {
    await reads('First_Name,last-name\na,b\n', t.struct({ firstName: text, last_name: text }), [
      { firstName: 'a', last_name: 'b' },
    ]);
    await reads('a_b,A B\n1,2\n', t.struct({ ab: int }), [{ ab: 2 }]);
    await reads('a-b,c\n1,2\n', t.struct({ ab: int, a_b: int, c: int }), [/no column "ab", "a_b"/]);
  });

  it('tells onBad of bad rows, and of nothing else', async () => {
    const errors = [];
    const onBad = (error) => errors.push(`${error.code} ${error.message.match(/line \d+/)}`);
    const make = (table, options = { onBad }) => RecordInput.make(StringSource.make(table), Track, options);
    expect(await collect(make('id,title\nx,a\n1,a\n3\n4,"b\n2,b\n'))).to.deep.equal(tracks('a', 'b'));
    await failsWith('FORMAT', make('id,name\n1,a\n').read());
    await failsWith('LIMIT', make('id,title\n1,a long title\n', { onBad, limit: 9 }).read());
    expect(errors).to.deep.equal(['FORMAT line 2', 'FORMAT line 4', 'INCOMPLETE line 5']);

    const input = make('id,title\nx,a\n1,a\n', { onBad: () => JSON.parse('?') });
    expect(await rejection(input.read())).to.be.instanceOf(SyntaxError);
    expect([await input.read()]).to.deep.equal(tracks('a'));
  });

  it('waits for a promise from onBad, and fails with its error even after a cancellation', async () => {
    const make = (onBad) => RecordInput.make(StringSource.make('id,title\n1,a\nx,a\n2,b\n'), Track, { onBad });
    const events = [];
    const slow = () => new Promise(setImmediate).then(() => events.push('told'));
    await LockedInput.make(make(slow)).withLock((turn) => turn.forEach(({ id }) => void events.push(id)));
    expect(events).to.deep.equal([1, 'told', 2]);
    expect(await rejection(make(() => Promise.reject('no')).forEach(() => {}))).to.equal('no');

    let fail;
    const input = make(() => new Promise((_, reject) => (fail = reject)));
    await input.read();
    const controller = new AbortController();
    const cancelled = input.read({ signal: controller.signal });
    expect(await isPending(cancelled)).to.equal(true);
    controller.abort('stop');
    fail('no');
    expect([await rejection(cancelled), await rejection(input.read())]).to.deep.equal(['stop', 'no']);
    expect((await input.read()).id).to.equal(2);
  });

  it('checks them', () => {
    const make =
      (options, row = Track) =>
      () =>
        RecordInput.make(StringSource.make(''), row, options);
    const wrong = {
      quote: 'ab',
      escape: true,
      nulls: 'NA',
      missing: true,
      blankRows: 1,
      trim: 0,
      escapeFormulas: 'no',
      names: [],
      firstYear: 19.5,
      onBad: 1,
    };
    for (const [name, value] of Object.entries(wrong)) expect(make({ [name]: value })).to.throw(`${name} must be`);
    expect(make({ quote: ';', separator: ';' })).to.throw(RangeError, 'quote must be');
    expect(make({ names: { name: 'x' } })).to.throw(RangeError, '"name", which is not a field');
    expect(make({ names: { a: 'x' } }, Texts)).to.throw(TypeError, 't.struct');
    expect(make({ header: false }, t.record(text))).to.throw(TypeError, 't.array');
  });
});
