import { existsSync, readFileSync } from 'node:fs';

/** The most memory this process has held. On Linux, maxRSS would include the parent's. */
export function peakMemory() {
  if (!existsSync('/proc/self/status')) return 1024 * process.resourceUsage().maxRSS;
  return 1024 * Number(readFileSync('/proc/self/status', 'utf8').match(/VmHWM:\s*(\d+)/)[1]);
}
