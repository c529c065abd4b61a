import { effect, signal } from '@preact/signals';

const THEME_KEY = 'pairway-theme';
const prefersDark = matchMedia('(prefers-color-scheme: dark)');
const chosen = (): string => localStorage.getItem(THEME_KEY) ?? (prefersDark.matches ? 'dark' : 'light');

export const theme = signal(chosen());

export function switchTheme(): void {
  localStorage.setItem(THEME_KEY, theme.value === 'dark' ? 'light' : 'dark');
  theme.value = chosen();
}

export function followTheme(): void {
  prefersDark.addEventListener('change', () => {
    theme.value = chosen();
  });
  effect(() => {
    document.documentElement.dataset.theme = theme.value;
  });
}

/** A variable of theme.css, for a canvas. An effect that calls this runs again when the theme changes. */
export function themed(name: string): string {
  document.documentElement.dataset.theme = theme.value;
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}
