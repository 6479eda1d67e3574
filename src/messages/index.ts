/**
 * Whole messages: JSON Lines, server-sent events, and protocols of your own.
 *
 * @module millrace/messages
 */
export {};
