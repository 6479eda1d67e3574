// The keys of the members that the library keeps on handles and bodies. Users extend those classes and add to them, so
// a member with a plain name could collide with one of theirs. Each is described where it is declared.

// On handles.
export const ref: unique symbol = Symbol('ref');
export const dispose: unique symbol = Symbol('dispose');
export const beforeClose: unique symbol = Symbol('beforeClose');
export const copyFrom: unique symbol = Symbol('copyFrom');
export const body: unique symbol = Symbol('body');
export const decoding: unique symbol = Symbol('decoding');
export const cursor: unique symbol = Symbol('cursor');
export const compile: unique symbol = Symbol('compile');
export const reader: unique symbol = Symbol('reader');
export const writer: unique symbol = Symbol('writer');
export const layers: unique symbol = Symbol('layers');
export const withLayer: unique symbol = Symbol('withLayer');

// On bodies.
export const kind: unique symbol = Symbol('kind');
export const lend: unique symbol = Symbol('lend');
export const borrow: unique symbol = Symbol('borrow');
export const skip: unique symbol = Symbol('skip');
export const takeBack: unique symbol = Symbol('takeBack');
export const closeRest: unique symbol = Symbol('closeRest');
export const abortRest: unique symbol = Symbol('abortRest');
export const isTransactional: unique symbol = Symbol('isTransactional');
export const isShared: unique symbol = Symbol('isShared');
export const inner: unique symbol = Symbol('inner');
export const isHolding: unique symbol = Symbol('isHolding');
export const lendsAll: unique symbol = Symbol('lendsAll');
export const size: unique symbol = Symbol('size');
export const moveTo: unique symbol = Symbol('moveTo');
export const settle: unique symbol = Symbol('settle');
export const pieceSize: unique symbol = Symbol('pieceSize');
export const contents: unique symbol = Symbol('contents');
export const runDisposal: unique symbol = Symbol('runDisposal');
export const attach: unique symbol = Symbol('attach');
export const waiting: unique symbol = Symbol('waiting');
export const nextChunk: unique symbol = Symbol('nextChunk');
export const watch: unique symbol = Symbol('watch');
export const timesSink: unique symbol = Symbol('timesSink');
export const takesViews: unique symbol = Symbol('takesViews');
export const gatherLimit: unique symbol = Symbol('gatherLimit');
export const mayCloseSinkEarly: unique symbol = Symbol('mayCloseSinkEarly');
export const arrived: unique symbol = Symbol('arrived');
export const existingStart: unique symbol = Symbol('existingStart');
export const checkSources: unique symbol = Symbol('checkSources');
