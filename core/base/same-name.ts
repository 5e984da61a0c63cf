/** WinGet, Windows and Entra all ignore the case of names and ids. */
export function isSameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}
