const IDLE_MILLISECONDS = 1000;

const planned = new Set<() => void>();

/** Calls `release` once, a moment after the running loop of calls has ended. It never keeps a process alive. */
export function releaseWhenIdle(release: () => void): void {
  if (planned.has(release)) return;
  planned.add(release);
  const timer: unknown = setTimeout(() => {
    planned.delete(release);
    release();
  }, IDLE_MILLISECONDS);
  (timer as { unref?(): void }).unref?.();
}
