export const mark = (): number => 0;
export const name = <T>(_: number, value: T): T => value;
