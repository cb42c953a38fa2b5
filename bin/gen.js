#!/usr/bin/env node
import { main } from '../dist/cli/main.js';

process.exitCode = await main(['gen', ...process.argv.slice(2)]);
