// The streams of `node:http` and `node:http2`, told by their shapes so that neither module has to be loaded, and what it
// takes to know whether a body that they read is whole.
import type { IncomingMessage, OutgoingMessage } from 'node:http';
import type { Http2Stream, ServerHttp2Stream } from 'node:http2';
import { nextTurn } from '#platform';
import { ignore } from '../../core/support/awaitable.js';
import { listen } from './listen.js';
import { intercept } from './intercept.js';
import type { NodeStream } from './shapes.js';

/** A stream of either side of an HTTP/2 session. */
export type AnyHttp2Stream = NodeStream &
  Pick<Http2Stream, 'aborted' | 'closed' | 'endAfterHeaders' | 'readable' | 'rstCode' | 'sentHeaders' | 'state'> &
  Partial<Pick<ServerHttp2Stream, 'headersSent' | 'respond'>> & { headRequest?: boolean };

/** The HTTP/2 stream that `stream` is, or that lies under it if it is a server's request or response. */
export function http2StreamOf(stream: NodeStream): AnyHttp2Stream | undefined {
  const inner = 'rstCode' in stream ? stream : (stream as { stream?: unknown }).stream;
  return typeof inner === 'object' && inner !== null && 'rstCode' in inner ? (inner as AnyHttp2Stream) : undefined;
}

/** Whether it is a server's response or a client's request of HTTP/1. */
export function isOutgoingMessage(stream: NodeStream): stream is NodeStream & OutgoingMessage {
  return 'chunkedEncoding' in stream && 'setHeader' in stream;
}

/** Whether it is what a server reads from a client. Destroying that would take the response with it. */
export function isServerRequest(stream: NodeStream): boolean {
  return ('httpVersion' in stream && Boolean((stream as { method?: string }).method)) || 'respond' in stream;
}

/** Tells `listener` once the socket has closed and its message has had time to say why. Returns how to stop. */
export function afterSocketCloses(socket: NodeStream | null | undefined, listener: () => void): () => void {
  if (typeof socket?.on !== 'function') return ignore;
  if (socket.destroyed) nextTurn(listener);
  // Pipelined messages share their socket, and any number of them would set off the warning about leaks.
  const allow = (change: number): void =>
    void (socket.getMaxListeners() > 0 && socket.setMaxListeners(socket.getMaxListeners() + change));
  allow(1);
  const stop = listen(socket, { close: () => nextTurn(listener) });
  return () => {
    stop();
    allow(-1);
  };
}

/** What is known about the body of a message that is being read. */
export interface BodyWatch {
  /** Asked at the stream's end: whether that is the end of the body. */
  isWhole(): boolean;
  stop(): void;
}

/** Watches the body that `stream` reads, if it is an HTTP message. `cut` is told of a loss that has no event. */
export function watchBody(stream: NodeStream, cut: () => void): BodyWatch | undefined {
  const inner = http2StreamOf(stream);
  if (inner !== undefined) return watchHttp2Body(stream, inner);
  return '_dumped' in stream ? watchHttp1Body(stream as unknown as Http1Message, cut) : undefined;
}

type Http1Message = IncomingMessage & { _dumped: boolean; _consuming: boolean; _dump(): void };

/**
 * Node throws away the body of a request that nobody has begun to read once its response has gone, and that of a
 * response whose request is destroyed. Either then ends as if it were empty.
 */
function watchHttp1Body(message: Http1Message, cut: () => void): BodyWatch {
  const { headers, socket } = message;
  const hasBody = Number(headers['content-length']) > 0 || headers['transfer-encoding'] !== undefined;
  const isLost = message._dumped && (hasBody || message.readableDidRead);
  if (isLost) cut();
  const isWhole = (): boolean => !isLost;
  if (!message.method) return { isWhole, stop: ignore };
  // Reading begins only when there is room in the request's buffer, which may be too late.
  message._consuming = true;
  // After its response, the server has forgotten the request, and does not tell it of a lost connection.
  const stopListening = afterSocketCloses(socket, () => message.complete || cut());
  const stop = (): void => {
    stopListening();
    if (hasBody && !message.complete && !message.readableDidRead) discardUnlessRead(message);
  };
  return { isWhole, stop };
}

/** Lets Node discard an unread request after its response, as if we had never listened. It would block its connection. */
function discardUnlessRead(request: Http1Message): void {
  const isRead = (): boolean =>
    request.readableDidRead || request.listenerCount('data') + request.listenerCount('readable') > 0;
  // Node sets this when it is asked for data. Our listener has asked already, so the next reader's might not.
  Object.defineProperty(request, '_consuming', { get: isRead, set: ignore });
  nextTurn(() => {
    const hasResponseGone = (request.socket as { _httpMessage?: unknown } | null)?._httpMessage === null;
    if (hasResponseGone && !isRead()) request._dump();
  });
}

/**
 * An HTTP/2 stream ends however it is closed, a reset or a lost connection included. The peer's own end is the one
 * that is pushed while the stream is still open.
 */
function watchHttp2Body(stream: NodeStream, inner: AnyHttp2Stream): BodyWatch {
  const isServer = 'respond' in inner;
  let hasPeerEnded = (isServer && inner.endAfterHeaders) || (!inner.closed && inner._readableState?.ended === true);
  // Of a stream that has closed already, only the code is left. A server also drops what was unread by then.
  if (inner.closed && !inner.rstCode) hasPeerEnded ||= !isServer || !(inner.aborted || inner.destroyed);
  const stop = intercept(inner, 'push', (chunk) => (hasPeerEnded ||= chunk === null && !inner.closed));
  // A request ends when its stream closes, whatever that still holds.
  return { isWhole: () => hasPeerEnded && (stream === inner || inner._readableState?.length === 0), stop };
}
