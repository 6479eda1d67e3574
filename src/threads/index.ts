/**
 * One stream, shared by worker threads through the same handles.
 *
 * @module millrace/threads
 */
export { SharedInput, SharedOutput, type Shared } from './shared.js';
export type { Ticket } from './ticket.js';
