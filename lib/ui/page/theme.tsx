import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';

const CHOICE = 'lakeline.theme';
const CHANGED = 'themechange';
const systemIsDark = matchMedia('(prefers-color-scheme: dark)');

type Theme = 'light' | 'dark';

function apply(): void {
  document.documentElement.dataset.theme = localStorage.getItem(CHOICE) ?? (systemIsDark.matches ? 'dark' : 'light');
  dispatchEvent(new Event(CHANGED));
}
apply();
systemIsDark.addEventListener('change', apply);

/** Returns the system's theme, until the user chooses one. */
export function useTheme(): Theme {
  const current = (): Theme => document.documentElement.dataset.theme as Theme;
  const [theme, setTheme] = useState(current);
  useEffect(() => {
    const follow = (): void => setTheme(current());
    addEventListener(CHANGED, follow);
    return () => removeEventListener(CHANGED, follow);
  }, []);
  return theme;
}

export function ThemeButton(): JSX.Element {
  const other = useTheme() === 'dark' ? 'light' : 'dark';
  const choose = (): void => {
    localStorage.setItem(CHOICE, other);
    apply();
  };
  return (
    <button class="quiet" aria-label={`Use the ${other} theme`} title={`Use the ${other} theme`} onClick={choose}>
      <svg width="16" height="16" viewBox="0 0 16 16" aria-hidden="true">
        <circle cx="8" cy="8" r="6.5" fill="none" stroke="currentColor" stroke-width="1.5" />
        <path d="M8 1.5a6.5 6.5 0 0 1 0 13z" fill="currentColor" />
      </svg>
    </button>
  );
}
