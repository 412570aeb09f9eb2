/** Longer delays overflow `setTimeout`, which then fires at once. */
export const longestDelay = 2 ** 31 - 1;
