/** Milliseconds of waiting. Tests shorten every wait by the factor in SPACEFILL_TEST_PACE. */
export const paced = (milliseconds: number): number => milliseconds * (Number(process.env.SPACEFILL_TEST_PACE) || 1);
