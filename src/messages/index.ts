/**
 * Whole messages: JSON Lines, server-sent events, and protocols of your own. Runs in every runtime.
 *
 * @module millrace/messages
 */
export { EventInput } from './event-input.js';
export { EventOutput } from './event-output.js';
export type { ServerEvent } from './event-parser.js';
export { JsonLinesInput } from './json-lines-input.js';
export { JsonLinesOutput } from './json-lines-output.js';
export { MessageInput } from './message-input.js';
export { MessageOutput } from './message-output.js';
export type { StandardSchema } from './standard-schema.js';
