import { quietly } from "../storage/quietly.ts";

const KEY = "optiscope.theme";

export function applyTheme(theme = quietly(() => localStorage.getItem(KEY))): void {
  if (theme) document.documentElement.dataset.theme = theme;
}

export function toggleTheme(): void {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const theme = (document.documentElement.dataset.theme ?? system) === "dark" ? "light" : "dark";
  applyTheme(theme);
  quietly(() => (theme === system ? localStorage.removeItem(KEY) : localStorage.setItem(KEY, theme)));
}
