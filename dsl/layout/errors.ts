/** A mistake in what the user gave us. Commands print its message alone, and exit with code 2. */
export class InputError extends Error {
  override name = 'InputError';
}

/** A type that cannot exist, or a value that its type cannot hold. */
export class TypeDescriptorError extends RangeError {}
