import { afterEach, test, vi } from 'vitest';
import { defineTests } from './runner-tests.js';

defineTests({ test, afterEach }, vi);
