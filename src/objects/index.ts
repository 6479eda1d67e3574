/**
 * Object streams: instances of classes, with their subclasses, sharing and cycles.
 *
 * @module millrace/objects
 */
export { persistent, ref, type ClassLayout, type Persistent } from './persistent.js';
export { ObjectInput, ObjectOutput } from './streams.js';
