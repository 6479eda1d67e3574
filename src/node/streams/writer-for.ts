import { http2StreamOf, isOutgoingMessage } from './http.js';
import { Http1Writer, Http2Writer } from './http-writers.js';
import {
  ChildInputWriter,
  LogStreamWriter,
  MinipassWriter,
  OldStyleWriter,
  StandardFileWriter,
  StreamxWriter,
  ZlibWriter,
  type LogStream,
} from './package-writers.js';
import { isSocket, isStreamx, isZlib, type NodeStream } from './shapes.js';
import { NodeWriter } from './writer.js';

function choose(stream: NodeStream, leavesOpen: boolean): NodeWriter {
  const inner = http2StreamOf(stream);
  if (inner !== undefined) return new Http2Writer(stream, leavesOpen, inner);
  if (isOutgoingMessage(stream)) return new Http1Writer(stream, leavesOpen);
  if (isZlib(stream)) return new ZlibWriter(stream, leavesOpen);
  if (isStreamx(stream)) return new StreamxWriter(stream, leavesOpen);
  if ('emittedEnd' in stream) return new MinipassWriter(stream, leavesOpen);
  if ('flushSync' in stream && 'reopen' in stream)
    return new LogStreamWriter(stream as NodeStream as LogStream, leavesOpen);
  if (stream.constructor?.name === 'SyncWriteStream') return new StandardFileWriter(stream, leavesOpen);
  if (isSocket(stream) && stream._readableState?.readable === false) return new ChildInputWriter(stream, leavesOpen);
  const isWritable = 'writableEnded' in stream || 'setDefaultEncoding' in stream;
  return isWritable ? new NodeWriter(stream, leavesOpen) : new OldStyleWriter(stream, leavesOpen);
}

/** The writer for the make of `stream`, listening to it. */
export function writerFor(stream: NodeStream, leavesOpen: boolean): NodeWriter {
  const writer = choose(stream, leavesOpen);
  writer.attach();
  return writer;
}
