// Parsers for numeric command-line options.
import { InvalidArgumentError } from 'commander';

export function numberBetween(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? NaN : text.endsWith('%') ? Number(text.slice(0, -1)) / 100 : Number(text);
    if (value >= least && value <= most) return value;
    throw new InvalidArgumentError(`It must be a number from ${least} to ${most}.`);
  };
}

export function wholeNumberBetween(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}

export const parsePort = wholeNumberBetween(0, 65_535);
export const parseSeed = wholeNumberBetween(0, 2 ** 32 - 1);
