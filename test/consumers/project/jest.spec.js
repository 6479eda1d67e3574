import { afterEach, jest, test } from '@jest/globals';
import { defineTests } from './runner-tests.js';

defineTests({ test, afterEach }, jest);
