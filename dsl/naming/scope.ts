/** Whether a file of this package, given by its path from the root, describes hardware and so needs its variables' names. */
export function describesHardware(path: string): boolean {
  return /^(dsl\/library|generators|examples|bench)\//.test(path) && !/\/(model|driver)\//.test(path);
}
