// What `#typescript` stands for at run time. An `import` would have Node scan the compiler's 9 MB twice before running it.
import { createRequire } from 'node:module';

export default createRequire(import.meta.url)('typescript');
