import { existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError } from '../../dsl/layout/index.js';
import { readText } from '../../sim/trace/index.js';

const LIST = 'files.f';

const isFile = (path: string): boolean => existsSync(path) && statSync(path).isFile();

/** The files that an `rtl/` folder lists. The output tree above it, or the list itself, may stand for the folder. */
export function rtlFilesIn(folder: string): string[] {
  const lists = [join(folder, LIST), join(folder, 'rtl', LIST), ...(/\.f$/i.test(folder) ? [folder] : [])];
  const list = lists.find(isFile);
  if (list === undefined) {
    const why = existsSync(folder) ? `holds no ${LIST}` : 'does not exist';
    throw new InputError(`--rtl ${folder} ${why}; it takes the rtl/ folder that "burin gen" writes`);
  }
  const files = readText(list)
    .split(/\r\n?|\n/)
    .flatMap((line, index) => {
      const path = line.replace(/(^|\s)(\/\/|#).*/, '').trim();
      if (path === '') return [];
      const file = resolve(dirname(list), path);
      if (isFile(file)) return file;
      const why = /^[+-]/.test(path) ? 'is an option, but the list may hold only files' : 'is not a file';
      throw new InputError(`${list}:${index + 1}: ${path} ${why}`);
    });
  if (files.length === 0) throw new InputError(`${list}: the list is empty`);
  return [...new Set(files)];
}
