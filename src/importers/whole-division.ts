// The division of bigints rounds towards zero, which is wrong for one side of a range. The divisor is above 0.
export const floorDivide = (a: bigint, b: bigint): bigint => a / b - BigInt(a % b < 0n);
export const ceilDivide = (a: bigint, b: bigint): bigint => -floorDivide(-a, b);
