/**
 * A value that the page is built to have at this point, such as an element of its own template.
 * @template Value
 * @param {Value | null | undefined} value
 */
export function required(value) {
  if (value === null || value === undefined) throw new Error("A required value is missing.");
  return value;
}
