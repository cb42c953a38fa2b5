/** A mistake in what the user gave us. Commands print its message alone, and exit with code 2. */
export class InputError extends Error {
  override name = 'InputError';
}
