// The bundler's plugins, which `bundles.js` puts to use.
import { transform } from 'esbuild';

const splice = (text, { start, end }, replacement) => text.slice(0, start) + replacement + text.slice(end);

const classesOf = ({ body }) =>
  body.map((statement) => statement.declaration ?? statement).filter(({ type }) => type === 'ClassDeclaration');

/** The files that have neither handles nor bodies, although they have subclasses. */
const NEVER_SHOWN = /src.(core.(read|schedule)|text.\w+-decoders)\b/;

/**
 * Messages and `toString()` show the names of handles and bodies, so these are spelt out where no minifier changes
 * them. Unlike an assignment, a getter lets a bundler drop a class that is not used. No line moves.
 */
export const spellOutClassNames = {
  name: 'spell-out-class-names',
  transform(source, id) {
    if (!id.endsWith('.ts') || NEVER_SHOWN.test(id)) return null;
    const classes = classesOf(this.parse(source, { lang: 'ts' })).filter((node) => node.superClass || node.abstract);
    const code = classes.reduceRight((text, { id, body }) => {
      const end = body.end - 1;
      return splice(text, { start: end, end }, `;static get name() { return '${id.name}'; }`);
    }, source);
    return { code, map: null };
  },
};

/** The first is called only when the event loop has run dry. The second is an optional faster loop, dear in bytes. */
const LEFT_OUT = ['failDeadlocked', 'visitRun'];

/** Leaves out those methods, which bundlers cannot drop, and the descriptions of hidden keys. No line moves. */
export const leaveOutForPages = {
  name: 'leave-out-for-pages',
  transform(source, id) {
    if (!/src.core\b.*\.ts$/.test(id)) return null;
    if (id.endsWith('hidden.ts')) return { code: source.replace(/Symbol\('\w+'\)/g, 'Symbol()'), map: null };
    const code = classesOf(this.parse(source, { lang: 'ts' }))
      .flatMap(({ body }) => body.body.filter(({ key }) => LEFT_OUT.includes(key?.name)))
      .reduceRight((text, node) => splice(text, node, text.slice(node.start, node.end).replace(/.+/g, '')), source);
    return { code, map: null };
  },
};

/**
 * Lets users' bundlers drop what a page does not use. They keep any class that has a symbol for a key, unless it is
 * made by a call that is marked as pure. No line moves.
 */
export const makeDroppable = {
  name: 'make-droppable',
  renderChunk(source) {
    const code = this.parse(source).body.reduceRight((text, statement) => {
      const { id, init } = statement.declarations?.[0] ?? {};
      if (init?.type !== 'ClassExpression' || !init.body.body.some(({ computed }) => computed)) return text;
      const named = text.slice(init.start, init.end).replace(/^class(?= (extends |\{))/, `class ${id.name}`);
      return splice(text, init, `/* @__PURE__ */ (() => ${named})()`);
    }, source);
    return { code, map: null };
  },
  // An import that names nothing does nothing here, and users' bundlers would warn of it.
  generateBundle(_, files) {
    for (const file of Object.values(files))
      if (file.type === 'chunk') file.code = file.code.replace(/^import ".*/gm, '');
  },
};

/**
 * Members that only the library uses, and that every page has. No type of the public API, of the platform or of a
 * dependency that the library uses may have a member of one of these names.
 */
export const INTERNAL_MEMBERS = `
  addConsumed addFirst addLines addWrapper admit afterGuardCall attemptTooLong beginAttempt beginMany breakWith
  callSettled checkpoint closedError copyPooled dismiss dropFallback endAttempt endPull endsAtCr express failAll
  failCalls failDeadlocked findCr findEnd findFault findStop finishesCalls forget fork gate giveUp goBack handOut
  hasEnded hasFailedCall hasOverrun hasWrappers holdQueue isClosed isFree isGranted isHeld isHolding isIdle isInAttempt
  isOnLoan isOpen isOver isReady isReleased isRevoked isSettled isSettling isShared isStrict isSync isWaiting lastLook
  lineAfter lineMarks loggedTo matched mayBeExpress newer noteHeld noteLine noteSingleRead obey offerExpress older
  original originals outer ownsStream perform pieceAfter pieceOrFailureAfter pieceSize quick raise received recognize
  refused refuseDeadlock refuseWait releaseWrappers reopen resolved restart rethrowLater runEnd runLines runQuickly
  runStart salvage shut skipInBody startPull succeed takeAfter takeAll takeView tooLong topUp unfinishedLength visitRun
  whenSettled wholeChain withdraw wrappers
`.match(/\w+/g);

const LETTERS = 'etisnrahocfuldmpgwvybkxjqzSETAOLCIDUBRWNMPFHGKQVYZJX';
const SHORT_NAMES = Object.fromEntries(
  INTERNAL_MEMBERS.map((name, index) => [name, LETTERS[index % LETTERS.length] + (index < LETTERS.length ? '' : '$')]),
);
const ANY_MEMBER = `(${INTERNAL_MEMBERS.join('|')})`;

/** Gives those members short names, which users' minifiers cannot do, as they do not know who else uses a member. */
export const shortenMembers = {
  name: 'shorten-members',
  async renderChunk(source, { fileName }) {
    if (!new RegExp(ANY_MEMBER).test(source)) return null;
    const mangleProps = new RegExp(`^${ANY_MEMBER}$`);
    const { code, map } = await transform(source, { mangleProps, mangleCache: SHORT_NAMES, sourcemap: true });
    // Such as in the text of generated code.
    const missed = new RegExp(`\\w\\.${ANY_MEMBER}\\b(?!\\.js)|["'\`]${ANY_MEMBER}["'\`](?!\\))`).exec(code);
    if (missed) this.error(`${fileName} has ${missed[0]} in a string: take that name out of INTERNAL_MEMBERS`);
    return { code, map };
  },
};

/** For a CommonJS file. Once a user has bundled it as an ES module, it has no `require` for Node's own modules. */
export const takeBuiltInsFromProcess = {
  name: 'take-built-ins-from-process',
  renderChunk: (code) => code.replaceAll('require("node:', 'process.getBuiltinModule("node:'),
};
