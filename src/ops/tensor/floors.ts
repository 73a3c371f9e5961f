/**
 * Floors under divisors. WGSL leaves x / 0 undefined and may flush numbers below 1.2e-38 to zero, so a divisor that
 * can vanish is held above one of these. None is an optimizer's ε: they matter only for a matrix that is all but zero.
 */

/** For a matrix's largest magnitude, and for any other divisor that is no smaller than what it divides. */
export const MIN_SCALE = 1e-37;

/** For a running average of squares that has underflowed, or was rounded to zero in storage, before its root is taken. */
export const MIN_MEAN_SQUARE = 1e-36;

/** For a norm, a trace or a like divisor, where the quotient needs room to exceed 1. */
export const MIN_NORM = 1e-30;

/** For the divisor of a ratio that is infinite by rights, and that must stay finite when many of them are summed. */
export const MIN_RATIO_DIVISOR = 1e-20;
