import { InvalidArgumentError, Option } from 'commander';

/** Commander takes a switch as on whenever its variable exists, whatever the value. */
const OFF = /^(|0|false|no|off)$/i;

/** A flag that is also read from `PAIRWAY_<FLAG>`. */
export function flag(syntax: string, description: string, fallback?: unknown): Option {
  const option = new Option(syntax, description).default(fallback);
  const variable = `PAIRWAY_${option.name().toUpperCase().replaceAll('-', '_')}`;
  const value = process.env[variable];
  if (value === '' || (option.isBoolean() && OFF.test(value ?? ''))) delete process.env[variable];
  return option.env(variable);
}

export function wholeFlag(syntax: string, description: string, range: [number, number], fallback?: number): Option {
  return flag(syntax, description, fallback).argParser((text) => {
    if (/^\d+$/.test(text) && Number(text) >= range[0] && Number(text) <= range[1]) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${range[0]} to ${range[1]}.`);
  });
}

export function amountFlag(syntax: string, description: string, fallback?: number): Option {
  return flag(syntax, description, fallback).argParser((text) => {
    if (/^\d{1,12}(\.\d+)?$/.test(text) && Number(text) > 0) return Number(text);
    throw new InvalidArgumentError('It must be a number above 0, such as 12 or 0.5.');
  });
}

export function sizeFlag(syntax: string, description: string): Option {
  return flag(syntax, description).argParser((text) => {
    const [, amount, unit] = /^(\d+(?:\.\d+)?) ?([kmgt])b$/i.exec(text) ?? [];
    if (amount) return Number(amount) * 1000 ** (1 + 'kmgt'.indexOf(unit.toLowerCase()));
    throw new InvalidArgumentError('It must be a size such as 500MB or 4GB.');
  });
}

export function repeatableFlag(syntax: string, description: string): Option {
  return flag(syntax, `${description}; may be repeated`).argParser((text, earlier: string[] = []) => [
    ...earlier,
    text,
  ]);
}

export interface StoreFlags {
  store: string;
  dataset: string;
}

export interface OutputFlags {
  json?: boolean;
}

export interface LogFlags {
  logLevel: string;
}
