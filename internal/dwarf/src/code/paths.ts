const ABSOLUTE = /^([a-z]:)?[/\\]/i;

/** Joins paths, each relative to the one before unless it is absolute, and takes out `.` and `..`. */
export function resolvePath(...paths: string[]): string {
  const first = paths.findLastIndex((path) => ABSOLUTE.test(path));
  const whole = paths.slice(Math.max(0, first)).filter(Boolean).join("/");
  const parts: string[] = [];
  for (const part of whole.split(/[/\\]/)) {
    if (part === ".." && parts.length > 0 && parts.at(-1) !== "..") parts.pop();
    else if (part !== "" && part !== ".") parts.push(part);
  }
  return (/^[/\\]/.test(whole) ? "/" : "") + parts.join("/");
}

/** Whether `path` is `suffix`, or ends with it after a slash. */
export function endsWithPath(path: string, suffix: string): boolean {
  return `/${path}`.endsWith(`/${resolvePath(suffix)}`);
}

/** Those of `files` that share the most last parts with `path`. None, if no file has its name. */
export function matchFile(files: readonly string[], path: string): string[] {
  const parts = resolvePath(path).split("/");
  for (let first = 0; first < parts.length; first++) {
    const matches = files.filter((file) => endsWithPath(file, parts.slice(first).join("/")));
    if (matches.length > 0) return matches;
  }
  return [];
}
