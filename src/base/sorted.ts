/** How many of these ascending numbers are `limit` or less. */
export function countUpTo(numbers: ArrayLike<number>, limit: number): number {
  let low = 0;
  for (let high = numbers.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (numbers[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
