/** Filters the register map. */

const input = document.querySelector<HTMLInputElement>('#search');
const found = document.querySelector('#found');

const blocks = [...document.querySelectorAll<HTMLDetailsElement>('details.block')].map((element) => ({
  element,
  registers: [...element.querySelectorAll('tbody')].map((row) => ({
    row,
    fields: [...row.querySelectorAll('.field')],
  })),
}));

const holds = (text: string | null | undefined, word: string): boolean => !!text?.toLowerCase().includes(word);

/** A register stays if each word is its address in hexadecimal, or part of its name, its block's or a field's. */
function filter(query: string): void {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  let count = 0;
  for (const { element, registers } of blocks) {
    for (const { row, fields } of registers) {
      const { address, name } = row.dataset;
      const matches = (word: string): boolean =>
        Number(word.replace(/^(0x)?/, '0x')) === Number(address) ||
        (word.startsWith('0x') && holds(address, word)) ||
        holds(name, word) ||
        fields.some((field) => holds(field.textContent, word));
      row.hidden = !words.every(matches);
      for (const field of fields)
        field.classList.toggle(
          'matches',
          words.some((word) => holds(field.textContent, word)),
        );
    }
    const shown = registers.filter(({ row }) => !row.hidden).length;
    element.hidden = shown === 0 && words.length > 0;
    element.open = words.length > 0 || blocks.length === 1;
    count += shown;
  }
  if (found) found.textContent = `${count} ${count === 1 ? 'register' : 'registers'}`;
}

input?.addEventListener('input', () => filter(input.value));
filter(input?.value ?? '');

export {};
